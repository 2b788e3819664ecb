// Command apidiff lists the changes between two copies of a module that would break a program
// which imports it, and fails if there are any.
//
//	apidiff OLD_FOLDER NEW_FOLDER
//
// It is golang.org/x/exp/apidiff with one addition. That library takes a type that has moved to
// another package for a new type, even where an alias keeps its name. Here such a type is compared,
// field by field and method by method, as if it had stayed.
package main

import (
	"errors"
	"fmt"
	"go/types"
	"log"
	"os"
	"reflect"
	"slices"
	"strings"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/packages"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 {
		log.Fatal("usage: apidiff OLD_FOLDER NEW_FOLDER")
	}
	found, err := breaks(os.Args[1], os.Args[2])
	if err != nil {
		log.Fatal(err)
	}
	if len(found) > 0 {
		log.Fatalf("these changes break programs:\n%s", strings.Join(found, "\n"))
	}
	fmt.Println("no exported name is broken")
}

func breaks(oldFolder, newFolder string) ([]string, error) {
	before, oldErr := load(oldFolder)
	after, newErr := load(newFolder)
	if err := errors.Join(oldErr, newErr); err != nil {
		return nil, err
	}
	var released []string
	for path, pkg := range before {
		if pkg.Name() != "main" && !strings.Contains(path+"/", "/internal/") {
			released = append(released, path)
		}
	}
	slices.Sort(released)
	for _, path := range released {
		if after[path] == nil {
			return []string{path + ": removed"}, nil
		}
		adoptMoved(after[path], after, before)
	}
	var found []string
	for _, path := range released {
		for _, change := range apidiff.Changes(before[path], after[path]).Changes {
			if !change.Compatible {
				found = append(found, path+": "+change.Message)
			}
		}
	}
	return found, nil
}

// load returns a module's packages by their paths.
func load(folder string) (map[string]*types.Package, error) {
	loaded, err := packages.Load(&packages.Config{Dir: folder, Mode: packages.NeedName | packages.NeedTypes | packages.NeedImports}, "./...")
	if err != nil {
		return nil, err
	}
	if len(loaded) == 0 || packages.PrintErrors(loaded) > 0 {
		return nil, fmt.Errorf("%s holds no module that compiles", folder)
	}
	byPath := map[string]*types.Package{}
	for _, pkg := range loaded {
		byPath[pkg.PkgPath] = pkg.Types
	}
	return byPath, nil
}

// adoptMoved counts as home's own the types of new packages that it names by an alias, or that lie
// in its internal folder.
func adoptMoved(home *types.Package, after, before map[string]*types.Package) {
	adopt := func(from *types.Package) {
		for _, name := range from.Scope().Names() {
			if named, ok := types.Unalias(from.Scope().Lookup(name).Type()).(*types.Named); ok {
				if pkg := named.Obj().Pkg(); pkg != nil && after[pkg.Path()] != nil && before[pkg.Path()] == nil {
					setPackage(named.Obj(), home)
				}
			}
		}
	}
	adopt(home)
	for path, pkg := range after {
		if strings.HasPrefix(path, home.Path()+"/internal/") {
			adopt(pkg)
		}
	}
}

// setPackage writes a field for which go/types has no setter.
func setPackage(name *types.TypeName, pkg *types.Package) {
	field := reflect.ValueOf(name).Elem().FieldByName("pkg")
	reflect.NewAt(field.Type(), field.Addr().UnsafePointer()).Elem().Set(reflect.ValueOf(pkg))
}
