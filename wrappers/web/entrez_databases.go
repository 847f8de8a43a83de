package web

import (
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/xylem-mediator/xylem/internal/lookup"
	"github.com/xylem-mediator/xylem/internal/search"
	"github.com/xylem-mediator/xylem/internal/xdm"
	"github.com/xylem-mediator/xylem/sources"
)

// database describes one of Entrez's databases.
type database struct {
	db, retType string
	// summaries says that records come from esummary, which every database has, and not from efetch.
	summaries bool
	around    []string
	batch     int
	// byAccession says that ids are accessions with a version, and not numbers.
	byAccession bool
	// described says that the catalog gives fields, of which nothing more is known.
	described bool
	// fields have paths that start below around.
	fields     []search.Field
	vocabulary string
}

const entrezBatch = 200

func canonicalDB(name string) string {
	if name = strings.ToLower(name); name == "nucleotide" {
		return "nuccore"
	}
	return name
}

func isSequenceDB(db string) bool { return db == "nuccore" || db == "protein" }

func databaseOf(entry *sources.Entry, keys entrezKeys) (*database, error) {
	d := &database{db: canonicalDB(keys.DB), batch: entrezBatch, retType: keys.RetType, described: keys.Fields != nil || keys.Root != ""}
	switch {
	case (keys.Root == "") != (keys.ID == ""):
		return nil, entry.Errorf("root", "root and id go together: the root element that efetch sends, and the path below it to a record's id")
	case keys.Root != "":
		d.around, d.fields = []string{keys.Root}, []search.Field{{Path: strings.Trim(keys.ID, "/"), Key: true, Integer: true}}
	case keys.RetType != "":
		return nil, entry.Errorf("rettype", "rettype changes the XML, so it needs root and id")
	case d.db == "pubmed":
		d.around, d.fields, d.vocabulary = []string{"PubmedArticleSet"}, pubMedFields(), pubMedVocabulary
	case isSequenceDB(d.db):
		d.around, d.fields, d.vocabulary, d.byAccession = []string{"GBSet"}, sequenceFields(), sequenceVocabulary, true
		d.retType = map[string]string{"nuccore": "gb", "protein": "gp"}[d.db]
	case d.db == "gene":
		d.around, d.fields, d.batch = []string{"Entrezgene-Set"}, geneFields(), entrezBatch/4 // a record can take megabytes
	case d.db == "taxonomy":
		d.around, d.fields, d.vocabulary = []string{"TaxaSet"}, taxonomyFields(), taxonomyVocabulary
	default:
		d.around, d.summaries = []string{"eSummaryResult", "DocumentSummarySet"}, true
		d.fields = []search.Field{{Path: "DocumentSummary/@uid", Key: true, Integer: true}}
	}
	for _, path := range slices.Sorted(maps.Keys(keys.Fields)) {
		tag, path := strings.Trim(keys.Fields[path], "[]"), strings.Trim(path, "/")
		d.fields = slices.DeleteFunc(d.fields, func(known search.Field) bool { return known.Path == path && !known.Key })
		d.fields = append(d.fields, byWords(path, tag))
	}
	if slices.ContainsFunc(d.fields, func(field search.Field) bool { return !strings.Contains(field.Path, "/") }) {
		return nil, entry.Errorf("id", "a path starts with the record's element, as in Record/Id")
	}
	return d, nil
}

func (d *database) language() *search.Language {
	language := &search.Language{
		Fields: below(d.around, d.fields), IsKey: isUID, Escape: entrezText, Stopwords: strings.Fields(entrezStopwords),
		Single: strings.Fields(entrezSingles), Join: joinWithWords, MostTerms: 300,
	}
	if d.described {
		language.Single = nil
	}
	if d.byAccession {
		language.IsKey = isAccession
	}
	return language
}

// below makes the paths of fields start at the root.
func below(around []string, fields []search.Field) []search.Field {
	fields = slices.Clone(fields)
	for i := range fields {
		fields[i].Path = "/" + strings.Join(around, "/") + "/" + fields[i].Path
	}
	return fields
}

// joinWithWords always uses parentheses: Entrez reads its operators from left to right.
func joinWithWords(or bool, parts []string) string {
	if or {
		return "(" + strings.Join(parts, " OR ") + ")"
	}
	return "(" + strings.Join(parts, " AND ") + ")"
}

// keysOf returns a record's id and then its other keys, or nil if the element is no record.
func (d *database) keysOf(element *xdm.Node, asked []string) []string {
	if lookup.Nodes(element, "error") != nil {
		return nil
	}
	var keys []string
	for _, field := range d.fields {
		if name, path, _ := strings.Cut(field.Path, "/"); field.Key && name == element.QName().Local {
			keys = append(keys, lookup.Texts(element, path)...)
		}
	}
	if !d.byAccession {
		if at := slices.IndexFunc(keys, func(id string) bool { return slices.Contains(asked, id) }); at >= 0 {
			return keys[at : at+1]
		}
		return nil
	}
	for _, id := range lookup.Texts(element, "GBSeq_other-seqids/GBSeqid") {
		if number, ok := strings.CutPrefix(id, "gi|"); ok {
			keys = append(keys, number)
		}
	}
	return keys
}

func isUID(text string) bool {
	return text != "" && len(text) < 19 && text[0] != '0' && strings.Trim(text, "0123456789") == ""
}

// isAccession takes digits too: they are the numbers by which links may name sequences.
func isAccession(text string) bool {
	return text != "" && len(text) <= 40 && !strings.ContainsFunc(text, func(r rune) bool {
		return r > unicode.MaxASCII || (!unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' && r != '.')
	})
}

// entrezText makes a value plain words. Entrez has no way to escape its punctuation.
func entrezText(value string) string {
	words := strings.FieldsFunc(strings.ToLower(value), func(r rune) bool {
		return unicode.IsSpace(r) || unicode.IsControl(r) || strings.ContainsRune(`"()[]*#:|`, r)
	})
	return strings.Join(words, " ")
}

// surname refuses a name that, without quotes, would be read as an operator. Quotes would stop Entrez adding initials.
func surname(name string) string {
	for word := range strings.FieldsSeq(entrezText(name)) {
		if word == "and" || word == "or" || word == "not" || strings.Contains(word, "&") {
			return ""
		}
	}
	return name
}

func templates(form string, tags []string) []string {
	all := make([]string, len(tags))
	for i, tag := range tags {
		all[i] = form + "[" + tag + "]"
	}
	return all
}

// byWords is a text that is searched word by word: the index of phrases lacks many that do occur.
func byWords(path string, tags ...string) search.Field {
	return search.Field{Path: path, Word: templates("%s", tags)}
}

// byName is a name that the index holds whole.
func byName(path string, tags ...string) search.Field {
	return search.Field{Path: path, Whole: templates(`"%s"`, tags)}
}

func bySurname(path string, tags ...string) search.Field {
	return search.Field{Path: path, Whole: templates("%s", tags), Word: templates("%s", tags), Respell: surname}
}

// lookAlikes are paths that are not searchable, but end like one that is.
func lookAlikes(prefix string, paths ...string) []search.Field {
	fields := make([]search.Field, len(paths))
	for i, path := range paths {
		fields[i].Path = prefix + path
	}
	return fields
}

func pubMedFields() []search.Field {
	const (
		citation = "PubmedArticle/MedlineCitation/"
		article  = citation + "Article/"
		book     = "PubmedBookArticle/BookDocument/"
	)
	ids := &search.Scale{Template: "%s:%s[uid]", Least: "1", Most: strconv.Itoa(lastPMID)}
	years := &search.Scale{Template: "%s:%s[dp]", Least: "1000", Most: "3000", Unit: search.Year}
	return slices.Concat([]search.Field{
		{Path: citation + "PMID", Key: true, Integer: true, Range: ids},
		bySurname(article+"AuthorList/Author/LastName", "au"),
		byWords(article+"AuthorList/Author/CollectiveName", "cn"),
		bySurname(citation+"InvestigatorList/Investigator/LastName", "ir"),
		bySurname(citation+"PersonalNameSubjectList/PersonalNameSubject/LastName", "ps"),
		byName(citation+"MedlineJournalInfo/Country", "pl"),
		{Path: article + "Journal/JournalIssue/PubDate/Year", Range: years},
		{Path: article + "Journal/JournalIssue/PubDate/MedlineDate", Range: years, Leading: true},
		byWords(article+"ArticleTitle", "ti"),
		byWords(article+"Abstract", "tiab"),
		byWords(article+"Abstract/AbstractText", "tiab"),
		byWords(citation+"OtherAbstract/AbstractText", "tiab"),
		byName(article+"Journal/Title", "ta"),
		byName(article+"Journal/ISOAbbreviation", "ta"),
		byName(article+"Journal/ISSN", "ta"),
		byName(citation+"MedlineJournalInfo/MedlineTA", "ta"),
		byName(citation+"MedlineJournalInfo/NlmUniqueID", "jid"),
		byName(citation+"MeshHeadingList/MeshHeading/DescriptorName", "mh:noexp"),
		{Path: book + "PMID", Key: true, Integer: true, Range: ids},
		bySurname(book+"AuthorList/Author/LastName", "au", "ed"),
		bySurname(book+"Book/AuthorList/Author/LastName", "au", "ed"),
		bySurname(book+"InvestigatorList/Investigator/LastName", "ir"),
		bySurname(book+"Book/InvestigatorList/Investigator/LastName", "ir"),
		byWords(book+"ArticleTitle", "ti"),
		byWords(book+"Abstract", "tiab"),
		byWords(book+"Abstract/AbstractText", "tiab"),
	},
		lookAlikes(citation, "CommentsCorrectionsList/CommentsCorrections/PMID", "DateCompleted/Year", "DateRevised/Year"),
		lookAlikes(article, "ArticleDate/Year", "GrantList/Grant/Country"),
		lookAlikes("PubmedArticle/PubmedData/", "History/PubMedPubDate/Year", "ReferenceList/Title"),
		lookAlikes(book, "AuthorList/Author/CollectiveName", "Book/AuthorList/Author/CollectiveName", "GrantList/Grant/Country",
			"Book/PubDate/Year", "Book/PubDate/MedlineDate", "Book/BeginningDate/Year", "Book/EndingDate/Year",
			"ContributionDate/Year", "DateRevised/Year", "ReferenceList/Title"),
		lookAlikes("PubmedBookArticle/PubmedBookData/", "History/PubMedPubDate/Year"),
	)
}

func sequenceFields() []search.Field {
	return []search.Field{
		{Path: "GBSeq/GBSeq_accession-version", Key: true},
		{Path: "GBSeq/GBSeq_primary-accession", Key: true},
		byName("GBSeq/GBSeq_organism", "orgn"),
		{Path: "GBSeq/GBSeq_length", Range: &search.Scale{Template: "%s:%s[slen]", Least: "0", Most: "99999999999", Slack: 1}},
		byWords("GBSeq/GBSeq_definition", "titl"),
	}
}

func geneFields() []search.Field {
	return []search.Field{
		{Path: "Entrezgene/Entrezgene_track-info/Gene-track/Gene-track_geneid", Key: true, Integer: true},
		byName("Entrezgene/Entrezgene_gene/Gene-ref/Gene-ref_locus", "gene"),
		byName("Entrezgene/Entrezgene_source/BioSource/BioSource_org/Org-ref/Org-ref_taxname", "orgn"),
	}
}

func taxonomyFields() []search.Field {
	return append([]search.Field{
		{Path: "Taxon/TaxId", Key: true, Integer: true},
		byName("Taxon/ScientificName", "scin"),
	}, lookAlikes("Taxon/", "LineageEx/Taxon/TaxId", "LineageEx/Taxon/ScientificName", "AkaTaxIds/TaxId")...)
}

const entrezSingles = `MedlineCitation BookDocument PMID Article Journal JournalIssue PubDate Year MedlineDate Title ISSN
ISOAbbreviation ArticleTitle Abstract LastName CollectiveName MedlineJournalInfo Country MedlineTA NlmUniqueID DescriptorName
GBSeq_accession-version GBSeq_primary-accession GBSeq_organism GBSeq_length GBSeq_definition
Entrezgene_track-info Gene-track Gene-track_geneid Entrezgene_gene Gene-ref Gene-ref_locus
Entrezgene_source BioSource BioSource_org Org-ref Org-ref_taxname Taxon/TaxId ScientificName`

const entrezStopwords = `a about again all almost also although always among an and another any are as at be because been
before being between both but by can could did do does done due during each either enough especially etc for found from
further had has have having here how however i if in into is it its itself just kg km made mainly make may mg might ml mm
most mostly must nearly neither no nor not obtained of often on or our overall perhaps pmid quite rather really regarding
seem seen several should show showed shown shows significantly since so some such than that the their theirs them then
there therefore these they this those through thus to upon use used using various very was we were what when which while
with within without would`
