package textio

// Decimal text to float64, correctly rounded. A number of up to 19 digits is an integer m times
// 10ᵉ = 5ᵉ·2ᵉ. For |e| ≤ 27 the power of five fits in 64 bits, so one 128-bit product or quotient
// gives the leading bits exactly, and its remainder settles ties. The rest goes to strconv.

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"strconv"
)

const (
	maxDigits   = 19 // 10¹⁹ < 2⁶⁴
	maxExponent = 27 // 5²⁷ < 2⁶⁴
)

var powersOfFive = func() (powers [maxExponent + 1]uint64) {
	powers[0] = 1
	for e := 1; e <= maxExponent; e++ {
		powers[e] = 5 * powers[e-1]
	}
	return powers
}()

// ParseFloat reads a whole field as a decimal number, with an exponent marked by E or D, or as
// inf, infinity or nan in any letter case. A number too large for a float64 is an error.
func ParseFloat(field []byte) (float64, error) {
	if value, end := ScanFloat(field, 0); end == len(field) {
		return value, nil
	}
	text := bytes.ReplaceAll(bytes.ToLower(field), []byte("d"), []byte("e"))
	text = bytes.ReplaceAll(text, []byte("\u2212"), []byte("-")) // the typographic minus
	if string(text) == "-nan" {                                  // as C prints some
		return math.NaN(), nil
	}
	value, err := strconv.ParseFloat(string(text), 64)
	switch {
	case errors.Is(err, strconv.ErrRange):
		return 0, fmt.Errorf("%s is too large for a 64-bit number", Quote(field))
	case err != nil && bytes.ContainsRune(text, ','):
		return 0, fmt.Errorf("%s is not a number: write decimals with a point, and separate fields by spaces", Quote(field))
	case err != nil || bytes.ContainsAny(text, "x_"):
		return 0, fmt.Errorf("%s is not a number", Quote(field))
	}
	return value, nil
}

// ScanFloat reads the decimal number that starts at text[at], and returns it with the place after
// it. The place is negative if there is no number, or one that only ParseFloat can read.
func ScanFloat(text []byte, at int) (value float64, end int) {
	negative, start := scanSign(text, at)
	mantissa, end := scanDigits(text, start, 0)
	digits, exponent := end-start, 0
	if end < len(text) && text[end] == '.' {
		point := end + 1
		mantissa, end = scanDigits(text, point, mantissa)
		digits, exponent = digits+end-point, point-end
	}
	if digits == 0 {
		return 0, -1
	}
	exact := digits <= maxDigits || digits-leadingZeros(text[start:end]) <= maxDigits
	if end < len(text) && (text[end]|0x20 == 'e' || text[end]|0x20 == 'd') {
		down, first := scanSign(text, end+1)
		var power int
		power, end = ScanIndex(text, first)
		if end == first {
			return 0, -1
		}
		if down {
			power = -power
		}
		exponent += power
	}
	if !exact || exponent < -maxExponent || exponent > maxExponent {
		value, err := strconv.ParseFloat(string(text[at:end]), 64)
		if err != nil {
			return 0, -1
		}
		return value, end
	}
	return math.Float64frombits(math.Float64bits(scale(mantissa, exponent)) | signBit(negative)), end
}

// ScanIndex reads up to nine decimal digits at text[at], and returns them with the place after them.
func ScanIndex(text []byte, at int) (value, end int) {
	digits := text[at:min(len(text), at+9)]
	for k, c := range digits {
		c -= '0'
		if c > 9 {
			return value, at + k
		}
		value = 10*value + int(c)
	}
	return value, at + len(digits)
}

func signBit(negative bool) uint64 {
	if negative {
		return 1 << 63
	}
	return 0
}

func scanSign(text []byte, at int) (negative bool, end int) {
	if at < len(text) && (text[at] == '-' || text[at] == '+') {
		return text[at] == '-', at + 1
	}
	return false, at
}

// scanDigits appends the digits at text[at] to value, eight at a time while it can. It overflows
// silently.
func scanDigits(text []byte, at int, value uint64) (uint64, int) {
	const ones = 0x0101010101010101
	for ; at+8 <= len(text); at += 8 {
		word := binary.LittleEndian.Uint64(text[at:]) ^ '0'*ones
		if (word|(word+6*ones))&(0xf0*ones) != 0 {
			break
		}
		pairs := (10*word + word>>8) & 0x00ff00ff00ff00ff
		quads := (100*pairs + pairs>>16) & 0x0000ffff0000ffff
		value = 1e8*value + (10000*quads+quads>>32)&0xffffffff
	}
	for ; at < len(text) && text[at]-'0' <= 9; at++ {
		value = 10*value + uint64(text[at]-'0')
	}
	return value, at
}

func leadingZeros(number []byte) (zeros int) {
	for _, c := range number {
		if c == '0' {
			zeros++
		} else if c != '.' {
			break
		}
	}
	return zeros
}

// scale returns the float64 nearest to mantissa·10^exponent, for |exponent| ≤ maxExponent.
func scale(mantissa uint64, exponent int) float64 {
	if exponent == 0 || mantissa == 0 {
		return float64(mantissa)
	}
	five := powersOfFive[max(exponent, -exponent)]
	if exponent < 0 && max(mantissa, five) <= 1<<53 { // both are exact, so the quotient rounds once
		return float64(mantissa) / float64(five) * twoToThe(exponent)
	}
	mantissaShift, fiveShift := bits.LeadingZeros64(mantissa), bits.LeadingZeros64(five)
	mantissa, five = mantissa<<mantissaShift, five<<fiveShift

	var leading, rest uint64 // leading has 63 or 64 bits
	twos := exponent - mantissaShift
	if exponent > 0 {
		leading, rest = bits.Mul64(mantissa, five)
		twos += 64 - fiveShift
	} else {
		leading, rest = bits.Div64(mantissa>>1, mantissa<<63, five)
		twos += fiveShift - 63
	}
	// The lowest bit records whether anything was dropped, so that the conversion rounds correctly.
	halved := leading>>1 | min(rest|leading&1, 1)
	return float64(int64(halved)) * twoToThe(twos+1)
}

func twoToThe(power int) float64 { return math.Float64frombits(uint64(1023+power) << 52) }

// AppendFloat appends the shortest text that reads back as the same value.
func AppendFloat(text []byte, value float64) []byte {
	switch {
	case math.IsInf(value, 1):
		return append(text, "Infinity"...)
	case math.IsInf(value, -1):
		return append(text, "-Infinity"...)
	}
	return strconv.AppendFloat(text, value, 'g', -1, 64)
}
