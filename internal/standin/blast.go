package standin

import (
	"fmt"
	"html"
	"net/http"
	"net/url"
)

type job struct {
	fields url.Values
	polls  int
}

func blastPage(message, state string) Reply {
	if message != "" {
		message = `<ul class="msg"><li class="error"><p class="error">` + html.EscapeString(message) + "</p></li></ul>"
	}
	return replyOf(http.StatusOK, "text/html", "<html><body>"+message+"<!--QBlastInfoBegin\n    "+state+"\nQBlastInfoEnd\n--></body></html>")
}

func (s *Server) blast(r Request) Reply {
	if r.Fields.Get("CMD") == "Put" {
		if r.Fields.Get("QUERY") == "" || s.Blast == nil {
			return blastPage("Message ID#29 Error: Query string not found in the CGI context", "RID =\n    RTOE =")
		}
		id := fmt.Sprintf("JOB%08d", len(s.jobs)+1)
		s.jobs[id] = &job{fields: r.Fields}
		return blastPage("", "RID = "+id+"\n    RTOE = 0")
	}
	j := s.jobs[r.Fields.Get("RID")]
	switch {
	case j == nil:
		return blastPage("", "Status=UNKNOWN")
	case j.polls < s.Polls:
		j.polls++
		return blastPage("", "Status=WAITING")
	case s.JobEnd != "READY" || r.Fields.Get("FORMAT_TYPE") != "XML":
		return blastPage("", "Status="+s.JobEnd)
	}
	report, err := s.Blast(j.fields)
	if err != nil {
		return blastPage("Error: "+err.Error(), "Status=FAILED")
	}
	return replyOf(http.StatusOK, "text/xml", string(report))
}
