// Package testenv gives tests what lies outside the repository. Where that is absent a test skips, or fails in CI.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
)

// Missing skips the test for want of something, or fails it if CI=true.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatalf("%s is required in CI", what)
	}
	t.Skipf("skipped: needs %s", what)
}

// Shared returns the path of a file in the folder "shared" beside the repository.
func Shared(t testing.TB, path string) string {
	t.Helper()
	_, here, _, _ := runtime.Caller(0)
	return File(t, filepath.Join(filepath.Dir(here), "..", "..", "..", "shared", path))
}

// File returns path, which must exist.
func File(t testing.TB, path string) string {
	t.Helper()
	if _, err := os.Stat(path); err != nil {
		Missing(t, path)
	}
	return path
}

// Program returns the path of an installed program.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, "the program "+name)
	}
	return path
}

// Command prepares a run of an installed program, which ends with the test at the latest.
func Command(t testing.TB, name string, args ...string) *exec.Cmd {
	t.Helper()
	return exec.CommandContext(t.Context(), Program(t, name), args...)
}

// SaxonJar returns the class path of Saxon-HE.
func SaxonJar(t testing.TB) string {
	t.Helper()
	return File(t, "/usr/share/java/Saxon-HE.jar")
}

// BaseXJar returns the class path of BaseX.
func BaseXJar(t testing.TB) string {
	t.Helper()
	return File(t, "/usr/share/java/basex.jar")
}
