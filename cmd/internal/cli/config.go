package cli

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/tailrisk/tailrisk/data/results"
)

const maxConfigBytes = 1 << 20

// rivals are flags that exclude one another, so one on the command line overrides all in the file.
var rivals = [][]string{{"weights", "portfolio", "random"}, {"returns", "losses"}, {"out", "results"}}

// config is a TOML file whose keys are flags.
type config struct {
	path, text string
	keys       map[string]any
}

// applyConfig sets the flags that the command line left out. One file can serve
// several commands, so a key of another command is passed over.
func (a *App) applyConfig(cmd *cobra.Command) error {
	c, err := readConfig(a.config)
	if err != nil {
		return err
	}
	known, typed := flagNames(cmd.Root()), map[string]bool{}
	cmd.Flags().Visit(func(flag *pflag.Flag) { typed[flag.Name] = true })
	for _, group := range rivals {
		if slices.ContainsFunc(group, func(name string) bool { return typed[name] }) {
			for _, name := range group {
				typed[name] = true
			}
		}
	}
	for _, key := range slices.Sorted(maps.Keys(c.keys)) {
		switch flag := cmd.Flags().Lookup(key); {
		case !known[key]:
			return fmt.Errorf("%s: unknown key %q; %s", c.place(key), key, keyHint(key, known, cmd))
		case flag != nil && !typed[key]:
			if err := c.set(flag); err != nil {
				return fmt.Errorf("%s: %s: %w", c.place(key), key, err)
			}
			a.configured = append(a.configured, key)
		}
	}
	return nil
}

// checkConfiguredOut keeps a config file that several commands share from letting one replace another's results.
func (a *App) checkConfiguredOut(dir, command string) error {
	if folder, err := results.Open(dir); err == nil && slices.Contains(a.configured, "out") && folder.Manifest.Command != command {
		return BadInput(fmt.Errorf("%s: out is %s, which holds the results of %s; give %s a folder of its own with --out", a.config, dir, folder.Manifest.Command, command))
	}
	return nil
}

func readConfig(path string) (*config, error) {
	content, err := ReadText(path, maxConfigBytes)
	if err != nil {
		return nil, fmt.Errorf("--config: %w; name a TOML file", err)
	}
	if len(content) > maxConfigBytes {
		return nil, fmt.Errorf("--config: %s is over 1 MiB; put holdings in a file of their own, under the key portfolio", path)
	}
	c := &config{path: path, text: string(content)}
	if err := toml.Unmarshal(content, &c.keys); err != nil {
		if malformed, ok := errors.AsType[*toml.DecodeError](err); ok {
			line, _ := malformed.Position()
			path = fmt.Sprintf("%s:%d", path, line)
		}
		return nil, fmt.Errorf("%s: %w; write each setting once, in UTF-8, as in window = 250 or prices = 'data'", path, err)
	}
	if len(c.keys) == 0 {
		return nil, fmt.Errorf("--config: %s has no settings; add some, such as prices = 'data', or leave the flag out", path)
	}
	return c, nil
}

func flagNames(cmd *cobra.Command) map[string]bool {
	names := map[string]bool{}
	cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		names[flag.Name] = !slices.Contains([]string{"help", "config", "version"}, flag.Name)
	})
	for _, sub := range cmd.Commands() {
		maps.Copy(names, flagNames(sub))
	}
	return names
}

func keyHint(key string, known map[string]bool, cmd *cobra.Command) string {
	tidy := strings.ReplaceAll(strings.ToLower(strings.TrimLeft(key, "-")), "_", "-")
	for _, near := range []string{tidy, tidy + "s", strings.TrimSuffix(tidy, "s")} {
		if known[near] {
			return fmt.Sprintf("did you mean %s?", near)
		}
	}
	return fmt.Sprintf("the keys are the flags in %s --help", cmd.CommandPath())
}

// place returns the file and the line of a key.
func (c *config) place(key string) string {
	at := regexp.MustCompile(`(?m)^[ \t\[]*["']?` + regexp.QuoteMeta(key) + `["']?[ \t]*[=\].]`).FindStringIndex(c.text)
	if at == nil {
		return c.path
	}
	return fmt.Sprintf("%s:%d", c.path, 1+strings.Count(c.text[:at[0]], "\n"))
}

func (c *config) set(flag *pflag.Flag) error {
	v, ours := flag.Value.(*value)
	item := c.keys[flag.Name]
	texts := flatten("", item)
	switch _, table := item.(map[string]any); {
	case table && flag.Name != "weights":
		return errors.New("it is a table; write it as key = value")
	case len(texts) == 0 && flag.Name != "limit":
		return errors.New("it is empty; give a value, or leave the key out")
	case len(texts) > 1 && (!ours || !v.list):
		return errors.New("it is a list; give one value")
	}
	for _, text := range texts {
		if ours && v.path && text != "" {
			text = c.resolve(text)
		}
		if err := flag.Value.Set(text); err != nil {
			return err
		}
	}
	flag.Changed = true
	return nil
}

// resolve makes a path relative to the file, and expands ~ as a shell would have.
func (c *config) resolve(path string) string {
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(path, "~/") {
		return filepath.Join(home, path[2:])
	}
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(c.path), path)
}

// flatten writes a TOML value as a flag's texts. A table gives NAME=VALUE, where
// the name may have dots, as in TCS.NS.
func flatten(name string, item any) (texts []string) {
	text := fmt.Sprint(item)
	switch item := item.(type) {
	case []any:
		for _, element := range item {
			texts = append(texts, flatten(name, element)...)
		}
		return texts
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(item)) {
			texts = append(texts, flatten(strings.TrimPrefix(name+"."+key, "."), item[key])...)
		}
		return texts
	case float64:
		text = strconv.FormatFloat(item, 'f', -1, 64)
	}
	if name != "" {
		text = name + "=" + text
	}
	return []string{text}
}

// BesideConfig returns a default path as a config file would mean it, if there is one.
func (a *App) BesideConfig(path string) string { return (&config{path: a.config}).resolve(path) }
