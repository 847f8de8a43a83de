package qt3

import (
	"encoding/xml"
	"os"
	"path/filepath"

	"golang.org/x/net/html/charset"

	"github.com/xylem-mediator/xylem/internal/xdm"
)

// The suite's own files are read with encoding/xml, so that a fault in our reader cannot change what is expected.

type catalog struct {
	Environments []*environment `xml:"environment"`
	Sets         []struct {
		Name string `xml:"name,attr"`
		File string `xml:"file,attr"`
	} `xml:"test-set"`
}

type testSet struct {
	Dependencies []dependency   `xml:"dependency"`
	Environments []*environment `xml:"environment"`
	Cases        []*testCase    `xml:"test-case"`
}

type testCase struct {
	Name         string       `xml:"name,attr"`
	Dependencies []dependency `xml:"dependency"`
	Env          *environment `xml:"environment"`
	Modules      []file       `xml:"module"`
	Test         struct {
		File string `xml:"file,attr"`
		Text string `xml:",chardata"`
	} `xml:"test"`
	Result assertion `xml:"result"`

	// path is the file of the case's set.
	path string
}

type dependency struct {
	Type      string `xml:"type,attr"`
	Value     string `xml:"value,attr"`
	Satisfied string `xml:"satisfied,attr"`
}

// file is a source, a resource or a module.
type file struct {
	File     string `xml:"file,attr"`
	URI      string `xml:"uri,attr"`
	Role     string `xml:"role,attr"`
	Location string `xml:"location,attr"`
	Encoding string `xml:"encoding,attr"`
}

type selection struct {
	Name   string     `xml:"name,attr"`
	Select string     `xml:"select,attr"`
	Others []xml.Attr `xml:",any,attr"`
}

func (s selection) name() xdm.QName {
	namespaces := map[string]string{}
	for _, a := range s.Others {
		if a.Name.Space == "xmlns" {
			namespaces[a.Name.Local] = a.Value
		}
	}
	name, _ := xdm.ExpandName(s.Name, namespaces, "")
	return name.Expanded()
}

type collection struct {
	URI     string `xml:"uri,attr"`
	Sources []file `xml:"source"`
	Queries []struct {
		URI  string `xml:"uri,attr"`
		Text string `xml:",chardata"`
	} `xml:"query"`
}

type environment struct {
	Name        string       `xml:"name,attr"`
	Ref         string       `xml:"ref,attr"`
	Sources     []file       `xml:"source"`
	Resources   []file       `xml:"resource"`
	Collections []collection `xml:"collection"`
	Params      []selection  `xml:"param"`
	ContextItem *selection   `xml:"context-item"`
	BaseURI     *file        `xml:"static-base-uri"`
	Namespaces  []struct {
		Prefix string `xml:"prefix,attr"`
		URI    string `xml:"uri,attr"`
	} `xml:"namespace"`
	Collations []struct {
		URI     string `xml:"uri,attr"`
		Default bool   `xml:"default,attr"`
	} `xml:"collation"`
	DecimalFormats []struct {
		Attributes []xml.Attr `xml:",any,attr"`
	} `xml:"decimal-format"`

	// path is the file that defines the environment.
	path string
}

type assertion struct {
	XMLName        xml.Name
	Code           string      `xml:"code,attr"`
	File           string      `xml:"file,attr"`
	Flags          string      `xml:"flags,attr"`
	NormalizeSpace bool        `xml:"normalize-space,attr"`
	IgnorePrefixes bool        `xml:"ignore-prefixes,attr"`
	Text           string      `xml:",chardata"`
	Parts          []assertion `xml:",any"`
}

func readXML(path string, into any) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	decoder := xml.NewDecoder(f)
	decoder.CharsetReader = charset.NewReaderLabel
	return decoder.Decode(into)
}

func readCatalog(path string) (*catalog, error) {
	c := &catalog{}
	err := readXML(path, c)
	for _, e := range c.Environments {
		e.path = path
	}
	return c, err
}

// readSet gives each case its set's dependencies, and the environment that it refers to.
func (c *catalog) readSet(path string) (*testSet, error) {
	set := &testSet{}
	if err := readXML(path, set); err != nil {
		return nil, err
	}
	named := map[string]*environment{}
	for _, e := range c.Environments {
		named[e.Name] = e
	}
	for _, e := range set.Environments {
		e.path, named[e.Name] = path, e
	}
	for _, tc := range set.Cases {
		tc.path, tc.Dependencies = path, append(tc.Dependencies, set.Dependencies...)
		switch {
		case tc.Env == nil:
			tc.Env = &environment{path: path}
		case tc.Env.Ref != "":
			tc.Env = named[tc.Env.Ref]
		default:
			tc.Env.path = path
		}
	}
	return set, nil
}

// beside resolves the name of a file against the file that mentions it.
func beside(mentioning, name string) string { return filepath.Join(filepath.Dir(mentioning), name) }
