//go:build integration

package main

import (
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

var (
	fencedBlock = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```")
	namedFile   = regexp.MustCompile(`^# ([\w.-]+\.\w+)\n`)
	ourCommand  = regexp.MustCompile(`(?m)^\s*(?:\$ )?(?:tailrisk|go run \./cmd/tailrisk) ((?:.*\\\n)*.*)$`)
	downloads   = regexp.MustCompile(`^fetch |--fetch |--source `)
)

// reader follows a page or a help text in an empty folder.
type reader struct {
	t          *testing.T
	dir, proxy string
}

// newReader sends any request of the commands to a local proxy that fails the test.
func newReader(t *testing.T) reader {
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		t.Errorf("a documented command tried to reach %s", r.Host)
		w.WriteHeader(http.StatusForbidden)
	}))
	t.Cleanup(proxy.Close)
	return reader{t, t.TempDir(), proxy.URL}
}

func (r reader) run(arguments string) {
	cmd := exec.CommandContext(r.t.Context(), "sh", "-c", "tailrisk "+arguments)
	cmd.Dir, cmd.Env = r.dir, append(os.Environ(), "HTTPS_PROXY="+r.proxy, "https_proxy="+r.proxy, "NO_PROXY=", "no_proxy=")
	if output, err := cmd.CombinedOutput(); err != nil {
		r.t.Errorf("tailrisk %s: %v\n%s", arguments, err, output)
	}
}

// parse checks the flags of a command that needs real prices or minutes, and does not run it.
func (r reader) parse(arguments string) {
	r.run(regexp.MustCompile(`\s+([|>#]|2>|&&).*`).ReplaceAllString(arguments, "") + " --help")
}

func TestTheDocumentedCommandsWork(t *testing.T) {
	pages, _ := filepath.Glob("../../docs/*.md")
	commands := 0
	for _, page := range append(pages, "../../README.md") {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		commands += len(ourCommand.FindAll(text, -1))
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			r := newReader(t)
			for _, block := range fencedBlock.FindAllStringSubmatch(string(text), -1) {
				r.follow(block[1], block[2])
			}
		})
	}
	if commands < len(pages) {
		t.Errorf("found only %d commands in %d pages", commands, len(pages))
	}
}

func (r reader) follow(language, block string) {
	if name := namedFile.FindStringSubmatch(block); name != nil {
		if err := os.WriteFile(filepath.Join(r.dir, name[1]), []byte(block[len(name[0]):]), 0o600); err != nil {
			r.t.Fatal(err)
		}
		return
	}
	for _, command := range ourCommand.FindAllStringSubmatch(block, -1) {
		switch {
		case language == "sh" && !downloads.MatchString(command[1]):
			r.run(command[1])
		case language == "sh" || language == "console" && strings.HasPrefix(strings.TrimSpace(command[0]), "$"):
			r.parse(command[1])
		}
	}
}

func TestEveryHelpHasAnExampleThatWorks(t *testing.T) {
	var visit func(cmd *cobra.Command)
	visit = func(cmd *cobra.Command) {
		examples := ourCommand.FindAllStringSubmatch(cmd.Example, -1)
		t.Run(cmd.CommandPath(), func(t *testing.T) {
			t.Parallel()
			if len(examples) == 0 {
				t.Error("there is no example")
			}
			newReader(t).follow("sh", cmd.Example)
		})
		for _, sub := range cmd.Commands() {
			visit(sub)
		}
	}
	visit(newApp().Root)
}
