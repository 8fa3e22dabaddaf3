package tape

import (
	"math"
	"reflect"
	"testing"
)

type state struct {
	number      float64
	count       int32
	fixed, list []float64
	text        []byte
}

func (s *state) transfer(t *Tape) *Tape {
	t.Numbers(&s.number)
	Integers(t, &s.count)
	t.Vectors(s.fixed)
	t.List(&s.list)
	t.Bytes(&s.text)
	return t
}

var saved = state{math.Inf(-1), -2, []float64{1, 2}, []float64{5e-324}, []byte("abc")}

func play(data []byte, fixed int) (*state, *Tape) {
	s := &state{fixed: make([]float64, fixed)}
	return s, s.transfer(Play(data))
}

func TestWhatIsRecordedIsPlayed(t *testing.T) {
	data := saved.transfer(Record(nil)).Data()
	if got, tape := play(data, 2); !tape.Finished() || !reflect.DeepEqual(*got, saved) {
		t.Errorf("got %v", got)
	}
	// Stored files depend on the layout.
	if len(data) != 8*wordBytes+3 || string(data[6:17]) != "\xf0\xff\xfe\xff\xff\xff\xff\xff\xff\xff\x02" {
		t.Errorf("the bytes are %q", data)
	}
}

func TestATapeThatDoesNotFitFails(t *testing.T) {
	data := saved.transfer(Record(nil)).Data()
	for length := range len(data) {
		if _, tape := play(data[:length], 2); !tape.Failed() {
			t.Errorf("%d bytes of %d were enough", length, len(data))
		}
	}
	if _, tape := play(data, 3); !tape.Failed() {
		t.Error("a vector of another length fits")
	}
	if _, tape := play(append(data, 0), 2); tape.Failed() || tape.Finished() {
		t.Error("a byte too many is misjudged")
	}
	data[6*wordBytes-1] = 0x7f // the top of the list's length
	if got, tape := play(data, 2); !tape.Failed() || len(got.list) > 0 {
		t.Errorf("a huge length gave a list of %d", len(got.list))
	}
}
