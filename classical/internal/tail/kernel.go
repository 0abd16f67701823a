package tail

//go:generate go run -C gen . -out ../kernel_amd64.s -pkg tail

// slack is the room past its length that a kernel may scribble on in any slice
// that it appends to or packs.
const slack = 16

// The assembly knows the layouts of Term, job and the head of Band; gen/main.go lists them.

// job is one row's work on a tile.
type job struct {
	terms []Term
	out   []float32
}

// kernel is the two inner loops in one instruction set. All sets compute the
// same losses, bit for bit.
type kernel struct {
	name string
	// scan appends each job's losses on the tile that exceed floor to its out,
	// which must have room for them.
	scan func(tile []float32, jobs []job, floor float32)
	// sift adds the values to the band, whose inside must have room for them,
	// packs those above next to the front and returns their number.
	sift func(values []float32, band *Band, next float32) int
}

var portable = kernel{name: "go", scan: scanGo, sift: siftGo}

// best is the fastest kernel that this processor runs.
var best = kernels()[0]

// InstructionSet names the kernel in use: "avx512", "avx2" or "go".
func InstructionSet() string { return best.name }

func scanGo(tile []float32, jobs []job, floor float32) {
	for j := range jobs {
		terms, out := jobs[j].terms, jobs[j].out
		for first := 0; first < TileSize; first += 8 {
			var a, b, c, d, e, f, g, h float32
			for _, term := range terms {
				// The conversions forbid fused multiply-adds, which round differently.
				x, w := (*[8]float32)(tile[int(term.offset)+first:]), term.weight
				a, b, c, d = a+float32(w*x[0]), b+float32(w*x[1]), c+float32(w*x[2]), d+float32(w*x[3])
				e, f, g, h = e+float32(w*x[4]), f+float32(w*x[5]), g+float32(w*x[6]), h+float32(w*x[7])
			}
			room, n := (*[8]float32)(out[len(out):len(out)+8]), 0
			for _, loss := range [8]float32{a, b, c, d, e, f, g, h} {
				room[n&7] = loss
				if loss > floor {
					n++
				}
			}
			out = out[:len(out)+n]
		}
		jobs[j].out = out
	}
}

func siftGo(values []float32, band *Band, next float32) int {
	kept := 0
	for _, x := range values {
		if x > band.High {
			band.above++
			band.sum += float64(x)
			band.squares += float64(x * x)
		} else if x > band.Low {
			band.inside = append(band.inside, x)
		}
		values[kept] = x
		if x > next {
			kept++
		}
	}
	return kept
}
