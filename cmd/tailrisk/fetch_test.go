package main

import (
	"net/http"
	"net/http/httptest"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestFetchScripts gives each script a server of its own at $MIRROR, which answers
// a request for a symbol with the script's file served/SYMBOL, or else with 404.
func TestFetchScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata/fetch", RequireExplicitExec: true,
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
		Setup: func(env *testscript.Env) error {
			server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
				symbol := path.Base(strings.TrimSuffix(request.URL.Path, "/prices"))
				body, err := os.ReadFile(filepath.Join(env.WorkDir, "served", symbol))
				switch {
				case strings.HasPrefix(request.URL.Path, "/tiingo/") && request.Header.Get("Authorization") != "Token s3cret":
					http.Error(w, "not a token: "+request.Header.Get("Authorization"), http.StatusUnauthorized)
				case symbol == "BUSY":
					w.Header().Set("Retry-After", "3600")
					http.Error(w, "Too Many Requests", http.StatusTooManyRequests)
				case err != nil:
					http.Error(w, `{"chart":{"error":{"description":"No data found"}}}`, http.StatusNotFound)
				default:
					_, _ = w.Write(body)
				}
			}))
			env.Defer(server.Close)
			env.Setenv("MIRROR", server.URL)
			return nil
		},
	})
}
