// Package strictjson decodes a hand-written JSON object without guessing: a key must be known, in
// its exact letter case, and appear once, and every error gives the line.
package strictjson

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"

	"github.com/blockqp/blockqp/internal/files/textio"
)

// maxBytes bounds a file. It leaves room for the names of ten million variables.
const maxBytes = 256 << 20

// Decode fills in a struct whose fields have json tags. Nesting deeper than the struct's own is
// refused where it starts. A lone value stands for a list of one, as MATLAB and R write those.
func Decode[T any](r io.Reader, target *T) error {
	text, err := io.ReadAll(io.LimitReader(r, maxBytes+1))
	switch {
	case err != nil:
		return err
	case len(text) > maxBytes:
		return fmt.Errorf("the file is larger than the limit of %d MiB", maxBytes>>20)
	}
	text = bytes.TrimRight(text, " \t\r\n\x1a")
	w := walker{text: text, decoder: json.NewDecoder(bytes.NewReader(text))}
	w.decoder.UseNumber()
	if err := w.value(reflect.TypeFor[T](), "the file"); err != nil {
		return w.locate(err)
	}
	if _, err := w.decoder.Token(); err != io.EOF {
		return w.locate(errors.New("there is more text after the closing brace"))
	}
	return json.Unmarshal(w.withBrackets(), target)
}

// A walker checks the tokens of a text against a type.
type walker struct {
	text     []byte
	decoder  *json.Decoder
	brackets []bracket // those that lone values lack, in order
}

type bracket struct {
	at     int
	symbol byte
}

// withBrackets returns the text with each lone value in a list.
func (w *walker) withBrackets() []byte {
	if len(w.brackets) == 0 {
		return w.text
	}
	text, from := make([]byte, 0, len(w.text)+len(w.brackets)), 0
	for _, b := range w.brackets {
		text, from = append(append(text, w.text[from:b.at]...), b.symbol), b.at
	}
	return append(text, w.text[from:]...)
}

// loneValue checks a value that stands for a list of one.
func (w *walker) loneValue(element reflect.Type, what string) error {
	w.brackets = append(w.brackets, bracket{w.nextValue(), '['})
	err := w.value(element, what)
	w.brackets = append(w.brackets, bracket{int(w.decoder.InputOffset()), ']'})
	return err
}

// nextValue returns the place where the next value starts.
func (w *walker) nextValue() int {
	return len(w.text) - len(bytes.TrimLeft(w.text[w.decoder.InputOffset():], " \t\r\n:,"))
}

func (w *walker) locate(err error) error {
	at := int(w.decoder.InputOffset())
	if syntax := (*json.SyntaxError)(nil); errors.As(err, &syntax) {
		at = len(w.text) - len(bytes.TrimLeft(w.text[at:], " \t\r\n"))
		err = fmt.Errorf("not valid JSON: %w", err)
	} else if err == io.EOF || err == io.ErrUnexpectedEOF {
		at, err = len(w.text), errors.New("the file ends before its JSON object does")
	}
	return &textio.LineError{Line: 1 + bytes.Count(w.text[:at], []byte("\n")), Err: err}
}

func (w *walker) value(t reflect.Type, what string) error {
	if t.Kind() == reflect.Slice && !bytes.HasPrefix(w.text[w.nextValue():], []byte("[")) {
		return w.loneValue(t.Elem(), what+", if not a list in brackets,")
	}
	token, err := w.decoder.Token()
	if err != nil {
		return err
	}
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	var fits bool
	var expected string
	switch number, _ := token.(json.Number); t.Kind() {
	case reflect.Struct, reflect.Map:
		expected = "an object in braces"
		if token == json.Delim('{') {
			return w.object(t)
		}
	case reflect.Slice:
		return w.list(t.Elem(), "each entry of "+what)
	case reflect.Int:
		expected, fits = "a whole number", w.wholeNumber(number)
	case reflect.Float64:
		_, err := number.Float64()
		expected, fits = "a finite number", err == nil
	case reflect.Bool:
		expected, fits = "true or false", token == true || token == false
	default:
		_, fits = token.(string)
		expected = "a string in quotes"
	}
	if !fits {
		return fmt.Errorf("%s must be %s, not %s", what, expected, spell(token))
	}
	return nil
}

// wholeNumber reports whether the number just read is an integer. It blanks the decimals of one
// like 50.0, as NumPy and spreadsheets write them, which encoding/json would refuse.
func (w *walker) wholeNumber(number json.Number) bool {
	whole, decimals, pointed := strings.Cut(string(number), ".")
	if _, err := json.Number(whole).Int64(); err != nil || strings.Trim(decimals, "0") != "" {
		return false
	}
	if end := int(w.decoder.InputOffset()); pointed {
		copy(w.text[end-len(decimals)-1:end], strings.Repeat(" ", len(decimals)+1))
	}
	return true
}

func spell(token json.Token) string {
	switch token := token.(type) {
	case nil:
		return "null"
	case string:
		return "the string " + textio.Quote([]byte(token))
	}
	return textio.Quote(fmt.Append(nil, token))
}

func (w *walker) list(element reflect.Type, what string) error {
	for w.decoder.More() {
		if err := w.value(element, what); err != nil {
			return err
		}
	}
	_, err := w.decoder.Token()
	return err
}

func (w *walker) object(t reflect.Type) error {
	seen := map[string]bool{}
	for w.decoder.More() {
		token, err := w.decoder.Token()
		if err != nil {
			return err
		}
		key, _ := token.(string) // the decoder allows nothing else here
		quoted := textio.Quote([]byte(key))
		if seen[key] {
			return fmt.Errorf("the key %s is given twice", quoted)
		}
		seen[key] = true
		member, err := memberType(t, key)
		if err != nil {
			return err
		}
		if err := w.value(member, quoted); err != nil {
			return err
		}
	}
	_, err := w.decoder.Token()
	return err
}

func memberType(t reflect.Type, key string) (reflect.Type, error) {
	if t.Kind() == reflect.Map {
		return t.Elem(), nil
	}
	var keys []string
	for field := range t.Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if name == key && name != "" {
			return field.Type, nil
		}
		keys = append(keys, name)
	}
	keys = slices.DeleteFunc(keys, func(name string) bool { return name == "" })
	return nil, fmt.Errorf("unknown key %s: the keys are %s", textio.Quote([]byte(key)), strings.Join(keys, ", "))
}
