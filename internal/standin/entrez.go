package standin

import (
	"fmt"
	"html"
	"net/http"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xylem-mediator/xylem/internal/lookup"
	"github.com/xylem-mediator/xylem/internal/xdm"
)

const (
	pubMedCap   = 9999
	entrezPage  = 10_000
	declaration = `<?xml version="1.0" encoding="UTF-8" ?>` + "\n"
)

// addEntrez files a record under its database. Summaries go to one named "structure".
func (s *Server) addEntrez(element *xdm.Node, body []byte) bool {
	r := &record{body: body}
	switch element.QName().Local {
	case "PubmedArticle", "PubmedBookArticle":
		r.id, r.index = lookup.Text(element, "*/PMID"), pubMedIndex(element)
		s.database("pubmed").add(r)
	case "GBSeq":
		s.addSequence(element, r)
	case "Entrezgene":
		r.id = lookup.Text(element, "*/Gene-track/Gene-track_geneid")
		r.index = indexOf(element, map[string]string{"gene": "*/Gene-ref/Gene-ref_locus", "orgn": "*/*/*/Org-ref/Org-ref_taxname"})
		s.database("gene").add(r)
	case "Taxon":
		r.id, r.index = lookup.Text(element, "TaxId"), indexOf(element, map[string]string{"scin": "ScientificName"})
		s.database("taxonomy").add(r)
	case "DocumentSummary":
		r.id, r.index = lookup.Text(element, "@uid"), indexOf(element, map[string]string{"ti": "Title"})
		s.database("structure").add(r)
	default:
		return false
	}
	if r.index["uid"] == nil {
		r.index["uid"] = []string{r.id}
	}
	return true
}

func pubMedIndex(element *xdm.Node) map[string][]string {
	const titles = "*/Article/ArticleTitle */ArticleTitle "
	index := indexOf(element, map[string]string{
		"ti": titles, "tiab": titles + "*/Article/Abstract */Article/Abstract/* */Abstract/* */OtherAbstract/* */KeywordList/*",
		"cn": "*/Article/AuthorList/Author/CollectiveName", "ed": "*/Book/AuthorList/Author/LastName",
		"ir": "*/InvestigatorList/*/LastName", "ps": "*/PersonalNameSubjectList/*/LastName",
		"pl": "*/MedlineJournalInfo/Country", "jid": "*/MedlineJournalInfo/NlmUniqueID",
		"ta": "*/Article/Journal/Title */Article/Journal/ISOAbbreviation */Article/Journal/ISSN */MedlineJournalInfo/MedlineTA",
		"mh": "*/MeshHeadingList/*/DescriptorName", "dp": "*/Article/Journal/*/PubDate/Year */Article/ArticleDate/Year */Book/PubDate/Year",
	})
	for _, author := range append(lookup.Nodes(element, "*/Article/AuthorList/Author"), lookup.Nodes(element, "*/AuthorList/Author")...) {
		index["au"] = append(index["au"], words(lookup.Text(author, "LastName")+" "+lookup.Text(author, "Initials")))
	}
	for word := range strings.FieldsSeq(words(lookup.Text(element, "*/Article/Journal/*/PubDate/MedlineDate"))) {
		if year, _ := strconv.Atoi(word); year > 1000 {
			index["dp"] = append(index["dp"], word)
			break // a span is filed under its start
		}
	}
	return index
}

func (s *Server) addSequence(element *xdm.Node, r *record) {
	db, number := "nuccore", ""
	if lookup.Text(element, "GBSeq_moltype") == "AA" {
		db = "protein"
	}
	for _, id := range lookup.Texts(element, "GBSeq_other-seqids/GBSeqid") {
		if rest, ok := strings.CutPrefix(id, "gi|"); ok {
			number = rest
		}
	}
	r.id = lookup.Text(element, "GBSeq_accession-version")
	r.index = indexOf(element, map[string]string{
		"accn": "GBSeq_primary-accession GBSeq_accession-version", "orgn": "GBSeq_organism", "slen": "GBSeq_length", "ti": "GBSeq_definition",
	})
	for taxon := range strings.SplitSeq(lookup.Text(element, "GBSeq_taxonomy"), ";") {
		r.index["orgn"] = append(r.index["orgn"], words(taxon))
	}
	r.index["uid"] = []string{number}
	s.database(db).add(r, lookup.Text(element, "GBSeq_primary-accession"), number)
}

// Link adds links of a kind, such as "pubmed_protein", from one record.
func (s *Server) Link(name, id string, targets ...string) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.links[[2]string{name, id}] = targets
}

func (s *Server) entrez(r Request) Reply {
	if s.Paced && s.tooFast(r) {
		return TooFast("1", r.Fields.Get("api_key"))(Reply{})
	}
	name := strings.Replace(r.Fields.Get("db"), "nucleotide", "nuccore", 1)
	root := map[string]string{
		"pubmed": "PubmedArticleSet", "nuccore": "GBSet", "protein": "GBSet", "gene": "Entrezgene-Set", "taxonomy": "TaxaSet",
	}[name]
	switch utility := path.Base(r.Path); {
	case root == "" && name != "structure":
		return s.entrezError("eSearchResult", "Invalid db name specified: "+name)
	case utility == "esearch.fcgi":
		return s.esearch(r, name)
	case utility == "efetch.fcgi" && root != "":
		return s.efetch(r, s.database(name), root)
	case utility == "esummary.fcgi":
		return s.esummary(r, s.database(name))
	case utility == "elink.fcgi":
		return s.elink(r, s.database(name))
	}
	return replyOf(http.StatusNotFound, "text/plain", "Not Found")
}

func (s *Server) tooFast(r Request) bool {
	allowed, now := 3, time.Now()
	if r.Fields.Has("api_key") {
		allowed = 10
	}
	s.arrivals = append(slices.DeleteFunc(s.arrivals, func(at time.Time) bool { return now.Sub(at) >= time.Second }), now)
	return len(s.arrivals) > allowed
}

// entrezXML names a DTD on this server, so that a test can see that it is never asked for.
func (s *Server) entrezXML(root, content string) Reply {
	return replyOf(http.StatusOK, "text/xml",
		fmt.Sprintf("%s<!DOCTYPE %s SYSTEM \"%s/dtd/%[2]s.dtd\">\n<%[2]s>%[4]s</%[2]s>\n", declaration, root, s.URL, content))
}

func (s *Server) entrezError(root, message string) Reply {
	return s.entrezXML(root, "<ERROR>"+html.EscapeString(message)+"</ERROR>")
}

func number(r Request, field string, usual int) int {
	if value, err := strconv.Atoi(r.Fields.Get(field)); err == nil {
		return value
	}
	return usual
}

func entrezID(r Request, found *record) string {
	if r.Fields.Get("idtype") == "acc" {
		return found.id
	}
	return found.index["uid"][0]
}

// esearch lists the newest records first.
func (s *Server) esearch(r Request, name string) Reply {
	term := &entrezTerm{rest: r.Fields.Get("term")}
	matches, err := term.parse()
	if err != nil {
		return s.entrezError("eSearchResult", "Search Backend failed: "+err.Error())
	}
	found := s.database(name).find(matches)
	slices.Reverse(found)
	count, start := len(found), number(r, "retstart", 0)
	if name == "pubmed" {
		if found = found[:min(count, pubMedCap)]; start >= pubMedCap {
			return s.entrezError("eSearchResult", "Search Backend failed: 'retstart' cannot be larger than 9998")
		}
	}
	found = found[min(start, len(found)):]
	found = found[:min(number(r, "retmax", 20), entrezPage, len(found))]
	var content strings.Builder
	fmt.Fprintf(&content, "<Count>%d</Count><RetMax>%d</RetMax><RetStart>%d</RetStart><IdList>", count, len(found), start)
	for _, record := range found {
		content.WriteString("<Id>" + entrezID(r, record) + "</Id>\n")
	}
	content.WriteString("</IdList><TranslationStack><TermSet><Count>1</Count></TermSet></TranslationStack>")
	content.WriteString("<QueryTranslation>" + html.EscapeString(r.Fields.Get("term")) + "</QueryTranslation>" + term.notes)
	return s.entrezXML("eSearchResult", content.String())
}

func ids(r Request) []string {
	return strings.FieldsFunc(strings.Join(r.Fields["id"], ","), func(c rune) bool { return c == ',' })
}

// efetch sends records in the reverse of the order asked for, which the service does not promise to keep.
func (s *Server) efetch(r Request, db *database, root string) Reply {
	asked := ids(r)
	if len(asked) == 0 {
		return s.entrezError("eFetchResult", "Supplied id parameter is empty.")
	}
	var content []byte
	for _, id := range slices.Backward(asked) {
		found := db.byKey[id]
		if found == nil && root == "GBSet" {
			return replyOf(http.StatusOK, "text/plain", "Error: "+strings.Join(strings.Split("Failed to understand id: "+id, ""), " ")+" \n\n")
		}
		if found != nil {
			content = append(append(content, found.body...), '\n')
		}
	}
	return s.entrezXML(root, "\n"+string(content))
}

func (s *Server) esummary(r Request, db *database) Reply {
	var content strings.Builder
	for _, id := range ids(r) {
		if found := db.byKey[id]; found != nil {
			content.Write(found.body)
		} else {
			content.WriteString(`<DocumentSummary uid="` + html.EscapeString(id) + `"><error>cannot get document summary</error></DocumentSummary>`)
		}
	}
	return s.entrezXML("eSummaryResult", `<DocumentSummarySet status="OK"><DbBuild>0</DbBuild>`+content.String()+"</DocumentSummarySet>")
}

// elink pools the links of ids that share a field.
func (s *Server) elink(r Request, to *database) Reply {
	name := r.Fields.Get("linkname")
	var content strings.Builder
	for _, field := range r.Fields["id"] {
		var sources, targets string
		for id := range strings.SplitSeq(field, ",") {
			shown := id
			if from := s.database(r.Fields.Get("dbfrom")).byKey[id]; from != nil {
				id, shown = from.id, entrezID(r, from)
			}
			sources += "<Id>" + html.EscapeString(shown) + "</Id>"
			for _, target := range s.links[[2]string{name, id}] {
				if found := to.byKey[target]; found != nil {
					target = entrezID(r, found)
				}
				targets += "<Link><Id>" + target + "</Id></Link>"
			}
		}
		if targets != "" {
			targets = "<LinkSetDb><LinkName>" + html.EscapeString(name) + "</LinkName>" + targets + "</LinkSetDb>"
		}
		content.WriteString("<LinkSet><IdList>" + sources + "</IdList>" + targets + "</LinkSet>")
	}
	return s.entrezXML("eLinkResult", content.String())
}
