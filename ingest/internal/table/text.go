package table

import (
	"bytes"
	"errors"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"
)

func readText(content []byte) (*Table, error) {
	text, err := decode(content)
	if err != nil {
		return nil, err
	}
	start := strings.ToLower(strings.TrimSpace(text[:min(len(text), 200)]))
	starts := func(prefix string) bool { return strings.HasPrefix(start, prefix) }
	switch {
	case strings.Contains(text, "\x00"):
		return nil, errors.New("it is not text, xlsx, Parquet, gzip or zip; export the table as CSV")
	case starts("<!doctype"), starts("<html"), starts("<?xml"), starts("<table"):
		return nil, errors.New("it is a web page or XML, not a table; download it again, as CSV")
	case starts("version https://git-lfs"):
		return nil, errors.New("it is a Git LFS pointer, not the data; run git lfs pull")
	case starts("{"), starts("[") && strings.IndexAny(strings.TrimSpace(start[1:]), "[{]") == 0:
		return readJSON(text)
	}
	return delimited(text), nil
}

// decode returns the text as UTF-8, its lines ending in \n or \r\n.
func decode(content []byte) (string, error) {
	if enc := encodingOf(content); enc != nil {
		var err error
		if content, err = enc.NewDecoder().Bytes(content); err != nil {
			return "", damaged("text", err)
		}
	}
	text := strings.TrimRight(strings.TrimLeft(string(mend(content)), "\ufeff"), "\x00\x1a")
	if strings.Count(text, "\r") > 2*strings.Count(text, "\n") {
		text = strings.ReplaceAll(text, "\r", "\n")
	}
	return text, nil
}

// encodingOf returns nil for an encoding of single bytes, or UTF-8.
func encodingOf(content []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(content, []byte(mark)) }
	zeroAt := func(i int) bool { return len(content) > 3 && content[i] == 0 && content[i+2] == 0 && content[1-i] != 0 }
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"), zeroAt(1):
		return utf16.UTF16(utf16.LittleEndian, utf16.UseBOM)
	case zeroAt(0):
		return utf16.UTF16(utf16.BigEndian, utf16.UseBOM)
	}
	return nil
}

// mend reads each byte that is not UTF-8 as Windows-1252, which covers a file
// in that code page and one with a few bytes pasted from it.
func mend(content []byte) []byte {
	if utf8.Valid(content) {
		return content
	}
	mended := make([]byte, 0, len(content))
	for len(content) > 0 {
		r, size := utf8.DecodeRune(content)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(content[0])
		}
		mended, content = utf8.AppendRune(mended, r), content[size:]
	}
	return mended
}

func delimited(text string) *Table {
	separator := separatorOf(text)
	return &Table{Separator: separator, rows: func(yield func(Row, error) bool) {
		for s := (scanner{text: text, separator: separator}); s.text != ""; {
			row, err := s.next()
			if (err != nil || !empty(row.Cells)) && !yield(row, err) {
				return
			}
		}
	}}
}

// separatorOf returns the separator that splits most of the first rows alike.
// A tie goes to the rarer mark, since commas also stand inside numbers and dates.
func separatorOf(text string) byte {
	const sample = 200
	best, most := byte(','), 0
	for _, separator := range []byte("\t;|, ") {
		if separator == ' ' && most > 1 {
			break
		}
		rowsOfWidth := map[int]int{}
		s := scanner{text: text[:min(len(text), 4<<20)], separator: separator}
		for s.text != "" && s.line < sample {
			if row, err := s.next(); err == nil && len(row.Cells) > 1 {
				rowsOfWidth[len(row.Cells)]++
			}
		}
		alike, split := 0, 0
		for _, rows := range rowsOfWidth {
			alike, split = max(alike, rows), split+rows
		}
		if separator != ',' && separator != ' ' {
			alike = split // no number or date holds this mark, so ragged rows count too
		}
		if alike > most && (separator != ' ' || alike > 2) {
			best, most = separator, alike
		}
	}
	return best
}

// scanner splits text into rows. Unlike encoding/csv it allows spaces around
// quotes, never lets an unclosed quote swallow the rest of the file, and does
// not allocate for a row, which is what makes thousands of bhavcopies quick.
type scanner struct {
	text      string
	separator byte // a space stands for any run of spaces
	line      int
	cells     []string
}

var errOpenQuote = errors.New(`a quote (") opens and never closes; the file may be cut short`)

func (s *scanner) next() (Row, error) {
	s.line++
	row := Row{Line: s.line}
	s.cells = s.cells[:0]
	for more := true; more; {
		if len(s.cells) == MaxColumns {
			s.text = ""
			return row, errTooWide
		}
		cell, quoted, err := s.quotedCell()
		if err != nil {
			return row, err
		}
		end := 0
		for end < len(s.text) && s.text[end] != s.separator && s.text[end] != '\n' {
			end++
		}
		if rest := s.text[:end]; quoted {
			cell += rest
		} else {
			cell = rest
		}
		more = end < len(s.text) && s.text[end] == s.separator
		s.text = s.text[min(end+1, len(s.text)):]
		if cell = trim(cell); cell != "" || quoted || s.separator != ' ' {
			s.cells = append(s.cells, cell)
		}
	}
	row.Cells = s.cells
	return row, nil
}

// quotedCell consumes "text", or Excel's ="text", if the next cell starts so.
func (s *scanner) quotedCell() (cell string, quoted bool, err error) {
	start := 0
	for start < len(s.text) && (s.text[start] == ' ' || s.text[start] == '=') {
		start++
	}
	if start == len(s.text) || s.text[start] != '"' {
		return "", false, nil
	}
	body := s.text[start+1:]
	for end := 0; ; end += 2 {
		step := strings.IndexByte(body[end:], '"')
		if step < 0 {
			s.text = ""
			return "", true, errOpenQuote
		}
		if end += step; !strings.HasPrefix(body[end+1:], `"`) {
			cell, s.text = body[:end], body[end+1:]
			break
		}
	}
	if lines := strings.Count(cell, "\n"); lines > 0 {
		s.line += lines
		if rest := strings.TrimLeft(s.text, " \r"); rest != "" && rest[0] != s.separator && rest[0] != '\n' {
			return "", true, errOpenQuote // the quote that closed it opens a later row's cell
		}
	}
	return strings.ReplaceAll(cell, `""`, `"`), true, nil
}

// trim gives a cell one spelling: composed accents, no full-width forms, a plain
// space for any other space or control character, and nothing invisible at the ends.
func trim(cell string) string {
	for i := range len(cell) {
		if c := cell[i]; c < ' ' && (c != '\r' || i < len(cell)-1) || c > '~' {
			cell = strings.Map(plainSpace, norm.NFC.String(width.Fold.String(cell)))
			return strings.TrimFunc(cell, func(r rune) bool { return r == ' ' || unicode.Is(unicode.Cf, r) })
		}
	}
	return strings.TrimSpace(cell)
}

func plainSpace(r rune) rune {
	if unicode.IsSpace(r) || unicode.IsControl(r) {
		return ' '
	}
	return r
}
