openapi: 3.0.3
info:
  title: xylem
  version: "1"
  description: >
    XQuery over a catalog's sources and views. A query reaches those and nothing else.
    If the server has a token, every route but health and this file needs it.
security: [{}, {token: []}]

paths:
  /v1/health:
    get:
      operationId: health
      summary: Tell that the server is up
      security: []
      responses:
        "200":
          description: It is up. No source is asked.
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [status, version]
                properties:
                  status: {type: string, enum: [ok]}
                  version: {type: string}
        default: {$ref: "#/components/responses/Error"}

  /v1/openapi.yaml:
    get:
      operationId: openapi
      summary: Get this file
      security: []
      responses:
        "200":
          description: The description of the routes.
          content: {application/yaml: {}}
        default: {$ref: "#/components/responses/Error"}

  /v1/query:
    post:
      operationId: query
      summary: Run a query and stream its result
      x-codeSamples:
        - lang: Shell
          label: curl
          source: |
            curl -sS --fail-with-body http://127.0.0.1:8080/v1/query \
              -d '{"query": "doc(\"Patients\")//tuple[id = $id]", "vars": {"id": "P02"}, "format": "csv"}'
        - lang: Python
          source: |
            import csv, io, json, urllib.request

            body = {"query": 'doc("Patients")//tuple[id = $id]', "vars": {"id": "P02"}, "format": "csv"}
            with urllib.request.urlopen("http://127.0.0.1:8080/v1/query", json.dumps(body).encode()) as reply:
                rows = list(csv.DictReader(io.StringIO(reply.read().decode())))
            print(rows[0]["name"])
        - lang: R
          source: |
            library(httr)

            body <- list(query = 'doc("Patients")//tuple[id = $id]', vars = list(id = "P02"), format = "csv")
            reply <- stop_for_status(POST("http://127.0.0.1:8080/v1/query", body = body, encode = "json"))
            rows <- read.csv(text = content(reply, "text"), colClasses = "character")
            print(rows$name)
      requestBody: {$ref: "#/components/requestBodies/Query"}
      responses:
        "200": {$ref: "#/components/responses/Result"}
        default: {$ref: "#/components/responses/Error"}

  /v1/preview:
    post:
      operationId: preview
      summary: Run a query for 2 MB of its result and its measured plan
      parameters:
        - name: after
          in: query
          description: >
            The `next` of the part before. The query runs again from its start, and the status is 409 if what comes
            before this part is no longer the same.
          schema: {type: string}
      requestBody: {$ref: "#/components/requestBodies/Query"}
      responses:
        "200":
          description: A part of the result. A table always has a header here, and its cells are not guarded for spreadsheets.
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [text, whole, plan, warnings, nanoseconds]
                properties:
                  text: {type: string}
                  whole: {type: boolean, description: False if the run was stopped because the preview was full.}
                  next: {type: string, description: "Where the next part starts, unless this is the last."}
                  plan: {$ref: "#/components/schemas/Plan"}
                  warnings: {$ref: "#/components/schemas/Warnings"}
                  nanoseconds: {type: integer}
        default: {$ref: "#/components/responses/Error"}

  /v1/explain:
    post:
      operationId: explain
      summary: Show a query's plan without running it
      requestBody: {$ref: "#/components/requestBodies/Query"}
      responses:
        "200":
          description: The plan.
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [plan, warnings]
                properties:
                  plan: {$ref: "#/components/schemas/Plan"}
                  warnings: {$ref: "#/components/schemas/Warnings"}
        default: {$ref: "#/components/responses/Error"}

  /v1/sources:
    get:
      operationId: listSources
      summary: List the sources and their documents
      responses:
        "200":
          description: Every source. One that cannot be read has an error.
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [sources]
                properties:
                  sources:
                    type: array
                    items:
                      type: object
                      additionalProperties: false
                      required: [name, type, builtIn, documents]
                      properties:
                        name: {type: string}
                        type: {type: string}
                        builtIn: {type: boolean}
                        documents: {type: array, items: {type: string}}
                        error: {$ref: "#/components/schemas/Fault"}
        default: {$ref: "#/components/responses/Error"}

  /v1/sources/{source}/{document}/schema:
    get:
      operationId: documentSchema
      summary: Get the shape of a source's document
      parameters:
        - {name: source, in: path, required: true, schema: {type: string}}
        - {name: document, in: path, required: true, schema: {type: string}}
        - $ref: "#/components/parameters/SchemaFormat"
      responses:
        "200": {$ref: "#/components/responses/Schema"}
        default: {$ref: "#/components/responses/Error"}

  /v1/views:
    get:
      operationId: listViews
      summary: List the views and their external variables
      responses:
        "200":
          description: Every view. One that cannot be parsed has an error.
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [views, writable]
                properties:
                  writable: {type: boolean, description: Whether the server saves views.}
                  views:
                    type: array
                    items:
                      type: object
                      additionalProperties: false
                      required: [name, variables]
                      properties:
                        name: {type: string}
                        variables: {$ref: "#/components/schemas/Variables"}
                        error: {$ref: "#/components/schemas/Fault"}
        default: {$ref: "#/components/responses/Error"}

  /v1/views/{view}:
    parameters: [{$ref: "#/components/parameters/View"}]
    get:
      operationId: runView
      summary: Stream a view, with its external variables as parameters
      parameters:
        - {name: format, in: query, schema: {$ref: "#/components/schemas/Format"}}
        - {name: indent, in: query, schema: {type: boolean}}
        - name: variables
          in: query
          description: >
            Each other parameter sets a variable; a repeated one gives a sequence, and an unknown one is an error.
            A variable named format or indent is written with its $.
          schema: {type: object, additionalProperties: true}
      responses:
        "200": {$ref: "#/components/responses/Result"}
        default: {$ref: "#/components/responses/Error"}
    put:
      operationId: saveView
      summary: Save a query as a view, if the server was started with --allow-write
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [query]
              properties:
                query: {type: string}
                replace: {type: boolean, description: "Without it, a name that is taken gives 409."}
      responses:
        "200":
          description: It is saved.
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [name]
                properties: {name: {type: string}}
        default: {$ref: "#/components/responses/Error"}

  /v1/views/{view}/text:
    get:
      operationId: viewText
      summary: Get a view's text
      parameters: [{$ref: "#/components/parameters/View"}]
      responses:
        "200":
          description: The query that defines the view.
          content: {text/plain: {}}
        default: {$ref: "#/components/responses/Error"}

  /v1/views/{view}/schema:
    get:
      operationId: viewSchema
      summary: Get the shape of a view
      parameters: [{$ref: "#/components/parameters/View"}, {$ref: "#/components/parameters/SchemaFormat"}]
      responses:
        "200": {$ref: "#/components/responses/Schema"}
        default: {$ref: "#/components/responses/Error"}

  /v1/watches:
    get:
      operationId: listWatches
      summary: List the catalog's watches, and the views that have a history
      responses:
        "200":
          description: Every watch. One that has not run has no status.
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [watches]
                properties:
                  watches:
                    type: array
                    items:
                      type: object
                      additionalProperties: false
                      required: [name]
                      properties:
                        name: {type: string}
                        error: {$ref: "#/components/schemas/Fault"}
                        status:
                          type: object
                          additionalProperties: false
                          properties:
                            checked: {type: string, format: date-time}
                            failures: {type: integer, description: Failed runs since the last good one.}
                            failure: {type: string}
                            pendingAlerts: {type: integer}
        default: {$ref: "#/components/responses/Error"}

  /v1/watches/{watch}/versions:
    get:
      operationId: listVersions
      summary: List a watch's versions, oldest first
      parameters: [{$ref: "#/components/parameters/Watch"}]
      responses:
        "200":
          description: The versions, each with its changes from the one before.
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [versions]
                properties:
                  versions:
                    type: array
                    items:
                      type: object
                      additionalProperties: false
                      required: [version, time, changes]
                      properties:
                        version: {type: integer}
                        time: {type: string, format: date-time}
                        changes: {$ref: "#/components/schemas/Summary"}
        default: {$ref: "#/components/responses/Error"}

  /v1/watches/{watch}/versions/{version}:
    get:
      operationId: showVersion
      summary: Get one version
      parameters:
        - $ref: "#/components/parameters/Watch"
        - {name: version, in: path, required: true, description: "-1 is the newest.", schema: {type: integer}}
      responses:
        "200":
          description: The view's result at that time.
          content: {application/xml: {}}
        default: {$ref: "#/components/responses/Error"}

  /v1/watches/{watch}/changes:
    get:
      operationId: showChanges
      summary: Compare any two versions
      parameters:
        - $ref: "#/components/parameters/Watch"
        - {name: from, in: query, schema: {type: integer, default: -2}}
        - {name: to, in: query, schema: {type: integer, default: -1}}
        - name: format
          in: query
          description: The formats of xylem diff, and rows, which is the two versions side by side as JSON.
          schema: {type: string, enum: [json, text, xml, html, rows], default: json}
      responses:
        "200":
          description: The changes.
          content:
            text/plain: {}
            text/html: {}
            application/xml: {}
            application/json:
              schema:
                type: object
                required: [summary]
                properties:
                  summary: {$ref: "#/components/schemas/Summary"}
                  warnings: {type: array, items: {type: string}}
                  rows: {type: array, items: {$ref: "#/components/schemas/Row"}}
                  operations:
                    type: array
                    items:
                      type: object
                      required: [op, path]
                      properties:
                        op: {type: string, enum: [insert, delete, update, move, copy]}
                        node: {type: string}
                        path: {type: string}
                        record: {type: string}
                        from: {type: string}
                        old: {type: string}
                        new: {type: string}
        default: {$ref: "#/components/responses/Error"}

components:
  securitySchemes:
    token: {type: http, scheme: bearer}

  parameters:
    View: {name: view, in: path, required: true, schema: {type: string}}
    Watch: {name: watch, in: path, required: true, schema: {type: string}}
    SchemaFormat: {name: format, in: query, schema: {type: string, enum: [json, xsd, dtd, tree], default: json}}

  requestBodies:
    Query:
      required: true
      content:
        application/json:
          schema:
            type: object
            additionalProperties: false
            required: [query]
            properties:
              query: {type: string}
              vars:
                type: object
                description: >
                  External variables, which need no declaration. A string is untyped, a list is a sequence,
                  an object is a map, and null is the empty sequence.
                additionalProperties: {nullable: true}
              format: {$ref: "#/components/schemas/Format"}
              indent: {type: boolean}
              context: {type: string, description: The source's document or the view that / stands for.}
              noPushdown: {type: boolean}
              nesting: {type: string, enum: [auto, decorrelate, host-variables]}
              strict: {type: boolean}

  responses:
    Result:
      description: >
        The result, with each top-level item on a line of its own. If the query fails after the response has begun,
        a last line gives the reason and the transfer is broken off, so that the client reports an error.
      headers:
        Xylem-Warning:
          description: One for each warning, as a Fault in JSON. Those that arise after the response has begun are trailers.
          schema: {type: string}
      content: {application/xml: {}, application/json: {}, text/plain: {}, text/csv: {}, text/tab-separated-values: {}}
    Schema:
      description: The shape.
      content:
        application/xml: {}
        text/plain: {}
        application/json:
          schema:
            type: object
            additionalProperties: false
            required: [roots, warnings]
            properties:
              roots: {type: array, items: {$ref: "#/components/schemas/ShapeNode"}}
              warnings: {$ref: "#/components/schemas/Warnings"}
    Error:
      description: >
        400 a faulty request or query text; 401 no token; 403 a foreign Host or Origin, or no writing; 404 no such name;
        409 the name is taken; 413 too large; 422 the query cannot be answered; 429 too many at once; 504 timed out.
      content:
        application/json:
          schema:
            type: object
            additionalProperties: false
            required: [error]
            properties:
              error: {allOf: [{$ref: "#/components/schemas/Fault"}, {required: [code]}]}

  schemas:
    Format: {type: string, enum: [xml, text, json, csv, tsv], default: xml}
    Fault:
      type: object
      additionalProperties: false
      required: [message]
      properties:
        code: {type: string, description: "The standard's code, such as XPST0003, or else the status in words, such as not-found."}
        message: {type: string}
        file: {type: string, description: "query for the request's own text, or else a view's or a source's file."}
        line: {type: integer}
        column: {type: integer, description: "In characters, from 1."}
        excerpt: {type: string}
        hint: {type: string}
        limit: {type: string, description: The name of the limit that was passed.}
    Warnings: {type: array, items: {$ref: "#/components/schemas/Fault"}}
    Variables:
      type: array
      items:
        type: object
        additionalProperties: false
        required: [name, required]
        properties:
          name: {type: string}
          type: {type: string}
          required: {type: boolean}
    Plan:
      type: object
      additionalProperties: false
      required: [text, tree, steps, variables]
      properties:
        text: {type: string, description: What xylem explain prints.}
        tree: {type: string, description: "The composed view tree, which refers to the steps by name."}
        variables: {$ref: "#/components/schemas/Variables"}
        steps:
          type: array
          items:
            type: object
            required: [name, source, text, details]
            properties:
              name: {type: string}
              parent: {type: string, description: The step whose rows this one's are merged into.}
              source: {type: string}
              text: {type: string, description: "The SQL, URL or command line."}
              details: {type: array, items: {type: string}}
              runs: {type: integer}
              rows: {type: integer}
              nanoseconds: {type: integer}
    ShapeNode:
      type: object
      required: [name]
      properties:
        name: {type: string}
        namespace: {type: string}
        attribute: {type: boolean}
        optional: {type: boolean}
        repeated: {type: boolean}
        type: {type: string}
        count: {type: integer}
        example: {type: string}
        open: {type: boolean, description: It may hold more than its children.}
        searchable: {type: boolean}
        required: {type: boolean, description: A query must supply it.}
        sameAs: {type: string, description: The path at which its children are listed.}
        children: {type: array, items: {$ref: "#/components/schemas/ShapeNode"}}
    Summary:
      type: object
      additionalProperties: false
      properties: {insert: {type: integer}, delete: {type: integer}, update: {type: integer}, move: {type: integer}, copy: {type: integer}}
    Row:
      type: object
      required: [state, depth]
      properties:
        state: {type: string, enum: [same, changed, added, removed, moved, fold]}
        depth: {type: integer}
        left: {$ref: "#/components/schemas/Spans"}
        right: {$ref: "#/components/schemas/Spans"}
        note: {type: string}
        rows: {type: array, items: {$ref: "#/components/schemas/Row"}}
    Spans:
      type: array
      items:
        type: object
        required: [text]
        properties: {text: {type: string}, markup: {type: boolean}, changed: {type: boolean}}
