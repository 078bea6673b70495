// Checks checkpoints and proofs with Go's sumdb packages, which share no code with ours.
// It reads one JSON case a line, and prints "ok" or the error for each.
package main

import (
	"encoding/json"
	"fmt"
	"io"
	"log"
	"os"
	"strconv"
	"strings"

	"golang.org/x/mod/sumdb/note"
	"golang.org/x/mod/sumdb/tlog"
)

type claim struct {
	Keys       []string
	Checkpoint string
	Earlier    string // for a consistency proof
	Leaf       string // for an inclusion proof
	Index      int64
	Proof      []tlog.Hash
}

func open(text string, keys []string) (tree tlog.Tree, err error) {
	verifiers := make([]note.Verifier, len(keys))
	for i, key := range keys {
		if verifiers[i], err = note.NewVerifier(key); err != nil {
			return tree, err
		}
	}
	signed, err := note.Open([]byte(text), note.VerifierList(verifiers...))
	if err != nil {
		return tree, err
	}
	lines := strings.Split(signed.Text, "\n")
	if tree.N, err = strconv.ParseInt(lines[1], 10, 64); err != nil {
		return tree, err
	}
	tree.Hash, err = tlog.ParseHash(lines[2])
	return tree, err
}

func check(c claim) error {
	tree, err := open(c.Checkpoint, c.Keys)
	switch {
	case err != nil:
		return err
	case c.Leaf != "":
		return tlog.CheckRecord(c.Proof, tree.N, tree.Hash, c.Index, tlog.RecordHash([]byte(c.Leaf)))
	case c.Earlier != "":
		old, err := open(c.Earlier, c.Keys)
		if err != nil {
			return err
		}
		return tlog.CheckTree(c.Proof, tree.N, tree.Hash, old.N, old.Hash)
	}
	return nil
}

func main() {
	for input := json.NewDecoder(os.Stdin); ; {
		var c claim
		if err := input.Decode(&c); err == io.EOF {
			return
		} else if err != nil {
			log.Fatal(err)
		}
		if err := check(c); err != nil {
			fmt.Println(err)
		} else {
			fmt.Println("ok")
		}
	}
}
