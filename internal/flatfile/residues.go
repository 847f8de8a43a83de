package flatfile

import "strings"

// aminoAcids pairs each standard residue's code with its letter.
const aminoAcids = " ALA:A ARG:R ASN:N ASP:D CYS:C GLN:Q GLU:E GLY:G HIS:H ILE:I LEU:L LYS:K MET:M PHE:F PRO:P SER:S" +
	" THR:T TRP:W TYR:Y VAL:V SEC:U PYL:O ASX:B GLX:Z UNK:X"

// commonVariants does the same for the modified residues that occur most, giving the letter of the parent.
const commonVariants = " MSE:M FME:M SEP:S TPO:T PTR:Y TYS:Y HYP:P MLY:K M3L:K ALY:K KCX:K LLP:K CSO:C CSD:C CME:C OCS:C" +
	" PCA:Q CGU:E PSU:U H2U:U 5MU:U 5MC:C OMC:C OMG:G 7MG:G 2MG:G 1MA:A 5CM:C"

func letterIn(table, code string) (byte, bool) {
	if _, after, found := strings.Cut(table, " "+code+":"); found {
		return after[0], true
	}
	return 0, false
}

func standardLetter(code string) (byte, bool) {
	if base := strings.TrimPrefix(code, "D"); len(base) == 1 && strings.Contains("ACGTUIN", base) {
		return base[0], true
	}
	return letterIn(aminoAcids, code)
}

func isStandard(code string) bool {
	_, ok := standardLetter(code)
	return ok
}

// oneLetterCodes spells a chain, with X for a residue that has no letter.
func oneLetterCodes(residues []string) string {
	letters := make([]byte, len(residues))
	for i, code := range residues {
		letter, ok := standardLetter(code)
		if !ok {
			letter, ok = letterIn(commonVariants, code)
		}
		if !ok {
			letter = 'X'
		}
		letters[i] = letter
	}
	return string(letters)
}
