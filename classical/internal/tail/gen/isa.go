package main

import (
	"sync"

	. "github.com/mmcloughlin/avo/build"   //nolint:revive // avo reads as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // as above
	"github.com/mmcloughlin/avo/reg"
)

type avx512 struct{}

func (avx512) vector() reg.VecVirtual { return ZMM() }
func (avx512) start()                 {}

func (set avx512) keep(x, low reg.VecVirtual, out, n reg.Register) {
	mask := K()
	VCMPPS(U8(greater), low, x, mask)
	set.compress(x, mask, out, n)
}

func (set avx512) split(x, low, high reg.VecVirtual, out, n, above reg.Register) reg.VecVirtual {
	inside, beyond, tail := K(), K(), ZMM()
	VCMPPS(U8(greater), low, x, inside)
	VCMPPS(U8(atMost), high, x, inside, inside)
	set.compress(x, inside, out, n)
	VCMPPS(U8(greater), high, x, beyond)
	set.count(beyond, above)
	VMOVAPS_Z(x, beyond, tail)
	return tail
}

// compress packs in a register and then stores: packing straight into memory is slow on AMD.
func (set avx512) compress(x reg.VecVirtual, mask reg.OpmaskVirtual, out, n reg.Register) {
	packed := ZMM()
	VCOMPRESSPS_Z(x, mask, packed)
	VMOVUPS(packed, Mem{Base: out, Index: n, Scale: 4})
	set.count(mask, n)
}

func (avx512) count(mask reg.OpmaskVirtual, n reg.Register) {
	bits := GP64()
	KMOVW(mask, bits.As32())
	addBits(bits, n)
}

func (avx512) widen(x, sum reg.VecVirtual) {
	lower, upper := ZMM(), ZMM()
	VEXTRACTF64X4(U8(1), x, upper.AsY())
	VCVTPS2PD(x.AsY(), lower)
	VCVTPS2PD(upper.AsY(), upper)
	VADDPD(lower, upper, upper)
	VADDPD(upper, sum, sum)
}

func (avx512) fold(sum reg.VecVirtual) {
	upper := YMM()
	VEXTRACTF64X4(U8(1), sum, upper)
	VADDPD(upper, sum.AsY(), sum.AsY())
}

// avx2 has no compress instruction; it permutes by a table instead.
type avx2 struct{ table reg.Register }

// packings lists, for each 8-bit mask, the set lanes in order, a byte each.
var packings = sync.OnceValue(func() Mem {
	table := GLOBL("packings", RODATA|NOPTR)
	for mask := range 256 {
		var lanes uint64
		for lane := 7; lane >= 0; lane-- {
			if mask>>lane&1 == 1 {
				lanes = lanes<<8 | uint64(lane)
			}
		}
		DATA(8*mask, U64(lanes))
	}
	return table
})

func (*avx2) vector() reg.VecVirtual { return YMM() }
func (*avx2) fold(reg.VecVirtual)    {}

func (set *avx2) start() {
	set.table = GP64()
	LEAQ(packings(), set.table)
}

func (set *avx2) keep(x, low reg.VecVirtual, out, n reg.Register) {
	mask := YMM()
	VCMPPS(U8(greater), low, x, mask)
	set.compress(x, mask, out, n)
}

func (set *avx2) split(x, low, high reg.VecVirtual, out, n, above reg.Register) reg.VecVirtual {
	inside, beyond, bits := YMM(), YMM(), GP64()
	VCMPPS(U8(greater), low, x, inside)
	VCMPPS(U8(greater), high, x, beyond)
	VANDNPS(inside, beyond, inside)
	set.compress(x, inside, out, n)
	VMOVMSKPS(beyond, bits.As32())
	addBits(bits, above)
	VANDPS(x, beyond, beyond)
	return beyond
}

func (set *avx2) compress(x, mask reg.VecVirtual, out, n reg.Register) {
	bits, packed := GP64(), YMM()
	VMOVMSKPS(mask, bits.As32())
	VPMOVZXBD(Mem{Base: set.table, Index: bits, Scale: 8}, packed)
	VPERMPS(x, packed, packed)
	VMOVUPS(packed, Mem{Base: out, Index: n, Scale: 4})
	addBits(bits, n)
}

func (*avx2) widen(x, sum reg.VecVirtual) {
	lower, upper := YMM(), YMM()
	VEXTRACTF128(U8(1), x, upper.AsX())
	VCVTPS2PD(x.AsX(), lower)
	VCVTPS2PD(upper.AsX(), upper)
	VADDPD(lower, upper, upper)
	VADDPD(upper, sum, sum)
}

func addBits(bits reg.GPVirtual, n reg.Register) {
	POPCNTL(bits.As32(), bits.As32())
	ADDQ(bits, n)
}
