//go:build ignore

// Command api compares the exported API with the record in api.txt, a line a
// name. A recorded line that no longer holds is a break. With -add it records
// new names; it never removes a line.
package main

import (
	"flag"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"log"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
)

const module, record = "github.com/tailrisk/tailrisk/", ".ci/api.txt"

func main() {
	add := flag.Bool("add", false, "record the new names")
	flag.Parse()
	log.SetFlags(0)
	content, err := os.ReadFile(record)
	if err != nil {
		log.Fatal(err)
	}
	recorded, current := strings.FieldsFunc(string(content), func(r rune) bool { return r == '\n' }), exported()
	if broken := without(recorded, current); len(broken) > 0 {
		log.Fatalf("programs may rely on these, and they are gone or changed:\n%s", strings.Join(broken, "\n"))
	}
	if *add {
		if err := os.WriteFile(record, []byte(strings.Join(current, "\n")+"\n"), 0o666); err != nil {
			log.Fatal(err)
		}
	} else if added := without(current, recorded); len(added) > 0 {
		log.Fatalf("these would become promises; if they should, run go run .ci/api.go -add:\n%s", strings.Join(added, "\n"))
	}
}

func without(lines, others []string) []string {
	return slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return slices.Contains(others, line) })
}

func exported() (lines []string) {
	listing, err := exec.Command("go", "list", "-export", "-deps", "-f", "{{.ImportPath}}\t{{.Export}}", "./...").Output()
	if err != nil {
		log.Fatalf("go list: %v", err)
	}
	files := map[string]string{}
	for line := range strings.Lines(string(listing)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), "\t")
		files[path] = file
	}
	packages := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(files[path]) })
	for path := range files {
		if !strings.HasPrefix(path, module) || strings.Contains(path, "/internal/") || strings.Contains(path, "/cmd/") {
			continue
		}
		pkg, err := packages.Import(path)
		if err != nil {
			log.Fatal(err)
		}
		for _, name := range pkg.Scope().Names() {
			for _, line := range describe(pkg.Scope().Lookup(name)) {
				lines = append(lines, strings.TrimPrefix(path, module)+": "+line)
			}
		}
	}
	slices.Sort(lines)
	return lines
}

// parameterName matches what can be renamed without a break.
var parameterName = regexp.MustCompile(`([(,] ?)(?:[a-z_]\w*) ([^ ,)])`)

func typeName(t types.Type) string {
	return parameterName.ReplaceAllString(types.TypeString(t, (*types.Package).Name), "$1$2")
}

// describe gives a struct a line a field, since it may gain more, and an interface one line, since it may not.
func describe(object types.Object) (lines []string) {
	name, t := object.Name(), object.Type()
	if !object.Exported() {
		return nil
	}
	switch object := object.(type) {
	case *types.Const:
		if _, named := t.(*types.Named); named {
			return []string{fmt.Sprintf("const %s %s = %s", name, typeName(t), object.Val())}
		}
		return []string{fmt.Sprintf("const %s %s", name, typeName(t))}
	case *types.Var:
		return []string{fmt.Sprintf("var %s %s", name, typeName(t))}
	case *types.Func:
		return []string{name + " " + typeName(t)}
	}
	if fields, ok := t.Underlying().(*types.Struct); ok {
		lines = append(lines, "type "+name+" struct")
		for i := range fields.NumFields() {
			if field := fields.Field(i); field.Exported() {
				lines = append(lines, strings.TrimSpace(fmt.Sprintf("%s.%s %s %s", name, field.Name(), typeName(field.Type()), fields.Tag(i))))
			}
		}
	} else {
		lines = append(lines, "type "+name+" "+typeName(t.Underlying()))
	}
	for method := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		receiver := name
		if types.NewMethodSet(t).Lookup(object.Pkg(), method.Obj().Name()) == nil {
			receiver = "*" + name
		}
		if method.Obj().Exported() {
			lines = append(lines, fmt.Sprintf("(%s).%s %s", receiver, method.Obj().Name(), typeName(method.Type())))
		}
	}
	return lines
}
