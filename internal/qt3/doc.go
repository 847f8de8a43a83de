// Package qt3 runs the W3C test suite for XQuery, which it expects in ../shared/qt3 beside the repository.
//
//	go test ./internal/qt3 -v -run Suite             everything, with the counts
//	go test ./internal/qt3 -run 'Suite/fn-(abs|avg)'  some sets
//	go test ./internal/qt3 -run Suite/prod -case '^K2-Axes' -known
//
// A case that fails must be listed, with a reason, in testdata/known-failures.txt, and a listed case must fail.
package qt3
