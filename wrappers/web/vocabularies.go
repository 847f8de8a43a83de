package web

// Where the elements of each format lie, in the notation of shape.NewVocabulary, after the providers' schemas.

const pubMedVocabulary = `PubmedArticleSet: PubmedArticle PubmedBookArticle;
PubmedArticle: MedlineCitation PubmedData;
PubmedBookArticle: BookDocument PubmedBookData;
MedlineCitation: PMID DateCompleted DateRevised Article MedlineJournalInfo ChemicalList SupplMeshList CitationSubset
	CommentsCorrectionsList GeneSymbolList MeshHeadingList NumberOfReferences PersonalNameSubjectList OtherID OtherAbstract
	KeywordList CoiStatement SpaceFlightMission InvestigatorList GeneralNote;
BookDocument: PMID ArticleIdList Book LocationLabel ArticleTitle VernacularTitle Pagination Language AuthorList
	InvestigatorList PublicationType Abstract Sections KeywordList ContributionDate DateRevised GrantList ItemList ReferenceList;
PubmedData PubmedBookData: History PublicationStatus ArticleIdList ObjectList ReferenceList;
Article: Journal ArticleTitle Pagination ELocationID Abstract AuthorList Language DataBankList GrantList PublicationTypeList
	VernacularTitle ArticleDate;
Book: Publisher BookTitle PubDate BeginningDate EndingDate AuthorList InvestigatorList Volume VolumeTitle Edition
	CollectionTitle Isbn ELocationID Medium ReportNumber;
Journal: ISSN JournalIssue Title ISOAbbreviation; JournalIssue: Volume Issue PubDate; Pagination: StartPage EndPage MedlinePgn;
MedlineJournalInfo: Country MedlineTA NlmUniqueID ISSNLinking; Publisher: PublisherName PublisherLocation;
Abstract OtherAbstract: AbstractText CopyrightInformation; AbstractText: DispFormula;
AbstractText Affiliation ArticleTitle BookTitle Citation CoiStatement CollectionTitle CollectiveName Keyword Param
	PublisherName SectionTitle Suffix VernacularTitle VolumeTitle b i sub sup u: b i sub sup u;
AuthorList: Author; InvestigatorList: Investigator; PersonalNameSubjectList: PersonalNameSubject;
Author Investigator PersonalNameSubject: LastName ForeName Initials Suffix CollectiveName Identifier AffiliationInfo;
AffiliationInfo: Affiliation Identifier;
ArticleDate BeginningDate ContributionDate DateCompleted DateRevised EndingDate PubDate PubMedPubDate: Year Month Day Season;
PubDate: MedlineDate; History: PubMedPubDate; PubMedPubDate: Hour Minute Second;
ArticleIdList: ArticleId; GeneSymbolList: GeneSymbol; ItemList: Item; KeywordList: Keyword;
PublicationTypeList: PublicationType; SupplMeshList: SupplMeshName; ObjectList: Object; Object: Param;
ChemicalList: Chemical; Chemical: RegistryNumber NameOfSubstance;
CommentsCorrectionsList: CommentsCorrections; CommentsCorrections: RefSource PMID Note;
DataBankList: DataBank; DataBank: DataBankName AccessionNumberList; AccessionNumberList: AccessionNumber;
GrantList: Grant; Grant: GrantID Acronym Agency Country;
MeshHeadingList: MeshHeading; MeshHeading: DescriptorName QualifierName;
ReferenceList: Title Reference ReferenceList; Reference: Citation ArticleIdList;
Sections: Section; Section: LocationLabel SectionTitle Section`

// sequenceVocabulary leaves out the rare parts. Their names stay unknown, so a known name must not lie below one.
const sequenceVocabulary = `GBSet: GBSeq;
GBSeq: GBSeq_locus GBSeq_length GBSeq_strandedness GBSeq_moltype GBSeq_topology GBSeq_division GBSeq_update-date
	GBSeq_create-date GBSeq_definition GBSeq_primary-accession GBSeq_accession-version GBSeq_other-seqids
	GBSeq_secondary-accessions GBSeq_keywords GBSeq_source GBSeq_organism GBSeq_taxonomy GBSeq_references GBSeq_comment
	GBSeq_source-db GBSeq_feature-table GBSeq_feature-set GBSeq_sequence GBSeq_contig GBSeq_alt-seq GBSeq_xrefs;
GBSeq_other-seqids: GBSeqid; GBSeq_secondary-accessions: GBSecondary-accn; GBSeq_keywords: GBKeyword;
GBSeq_references: GBReference; GBReference_authors: GBAuthor;
GBReference: GBReference_reference GBReference_position GBReference_authors GBReference_consortium GBReference_title
	GBReference_journal GBReference_xref GBReference_pubmed GBReference_remark;
GBSeq_xrefs GBReference_xref GBFeature_xrefs: GBXref; GBXref: GBXref_dbname GBXref_id;
GBSeq_feature-set: GBFeatureSet; GBFeatureSet: GBFeatureSet_features; GBSeq_feature-table GBFeatureSet_features: GBFeature;
GBFeature: GBFeature_key GBFeature_location GBFeature_intervals GBFeature_operator GBFeature_quals GBFeature_xrefs;
GBFeature_quals: GBQualifier; GBQualifier: GBQualifier_name GBQualifier_value;
GBSeq_alt-seq: GBAltSeqData; GBAltSeqData: GBAltSeqData_items; GBAltSeqData_items: GBAltSeqItem;
GBAltSeqItem: GBAltSeqItem_interval; GBFeature_intervals GBAltSeqItem_interval: GBInterval;
GBInterval: GBInterval_from GBInterval_to GBInterval_point GBInterval_accession`

const taxonomyVocabulary = `TaxaSet LineageEx: Taxon;
Taxon: TaxId ScientificName OtherNames ParentTaxId Rank Division GeneticCode MitoGeneticCode Lineage LineageEx Citations
	Modifiers Properties CreateDate UpdateDate PubDate AkaTaxIds;
OtherNames: GenbankCommonName GenbankAcronym BlastName EquivalentName Synonym Acronym Misspelling Anamorph Includes
	CommonName Inpart Misnomer Teleomorph GenbankSynonym GenbankAnamorph Name;
Name: ClassCDE DispName UniqueName; GeneticCode: GCId GCName; MitoGeneticCode: MGCId MGCName; AkaTaxIds: TaxId;
Citations: Citation; Modifiers: Modifier; Properties: Property`

const uniProtVocabulary = `uniprot: entry;
entry: accession name protein gene organism organismHost geneLocation reference comment dbReference proteinExistence
	keyword feature evidence sequence;
protein: domain component;
protein domain component: recommendedName alternativeName submittedName allergenName biotechName cdAntigenName innName;
recommendedName alternativeName submittedName: fullName shortName ecNumber;
gene geneLocation: name; organism organismHost: name dbReference lineage; lineage: taxon;
reference: citation scope source; citation: title editorList authorList locator dbReference;
authorList editorList: person consortium; source: strain plasmid transposon tissue dbReference;
comment: molecule absorption kinetics phDependence redoxPotential temperatureDependence reaction physiologicalReaction
	cofactor subcellularLocation conflict link event isoform interactant organismsDiffer experiments disease location text;
absorption kinetics phDependence redoxPotential temperatureDependence reaction: text; absorption: max; kinetics: KM Vmax;
reaction physiologicalReaction importedFrom: dbReference; subcellularLocation: location topology orientation;
conflict: sequence; isoform: id name sequence text note; interactant: id label dbReference;
cofactor disease ligand ligandPart: name dbReference; disease: acronym description; ligand ligandPart: label note;
dbReference: molecule property; evidence: source importedFrom;
feature: original variation location ligand ligandPart; location: begin end position`
