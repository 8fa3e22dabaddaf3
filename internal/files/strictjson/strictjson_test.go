package strictjson

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"
)

type part struct {
	Size    *int      `json:"size,omitempty"`
	Weights []float64 `json:"weights,omitempty"`
}

type document struct {
	On    bool              `json:"on,omitempty"`
	Files map[string]string `json:"files,omitempty"`
	Parts []part            `json:"parts,omitempty"`
}

var spellings = []string{
	`{"on": true, "files": {"a": "b"}, "parts": [{"size": 50, "weights": [0.5]}]}`,
	"{\"parts\" : {\"weights\":5e-1 , \"size\":50.00},\r\n\"files\":{\"a\":\"b\"},\"on\":true}\r\n\x1a",
}

func TestSpellingsGiveOneValue(t *testing.T) {
	want := document{true, map[string]string{"a": "b"}, []part{{new(50), []float64{0.5}}}}
	for _, text := range spellings {
		var got document
		if err := Decode(strings.NewReader(text), &got); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q gave %+v (%v)", text, got, err)
		}
	}
}

func TestFaultsGiveTheirLine(t *testing.T) {
	for text, want := range map[string]string{
		"":                                     "line 1: the file ends before",
		"{\n\"on\": true":                      "line 2: the file ends before",
		"[]":                                   "the file must be an object",
		"{}\n{}":                               "line 2: there is more text",
		"{\n\n\"On\": true}":                   `line 3: unknown key "On": the keys are on, files, parts`,
		`{"on": true, "on": true}`:             `"on" is given twice`,
		`{"on": null}`:                         "true or false, not null",
		"{\"on\": true,\n}":                    "line 2: not valid JSON",
		`{"files": {"a": 1}}`:                  "a string in quotes",
		`{"parts": {"size": 1.5}}`:             "a whole number",
		`{"parts": {"weights": [1e999]}}`:      "a finite number",
		`{"parts": {"weights": "1"}}`:          `if not a list in brackets, must be a finite number, not the string "1"`,
		`{"parts":` + strings.Repeat("[", 1e5): `each entry of "parts" must be an object`,
	} {
		if err := Decode(strings.NewReader(text), new(document)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %s", text, err, want)
		}
	}
}

// FuzzDecode checks that what both read, encoding/json reads alike.
func FuzzDecode(f *testing.F) {
	for _, text := range spellings {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var got, want document
		if Decode(strings.NewReader(text), &got) == nil && json.Unmarshal([]byte(text), &want) == nil && !reflect.DeepEqual(got, want) {
			t.Errorf("%q gave %+v, want %+v", text, got, want)
		}
	})
}
