package classical

import (
	"cmp"
	"slices"

	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// resampled is a bootstrap sample. Its scenarios are days of the window, so it
// is held as each day's loss, in rising order, and how often the day was drawn.
type resampled struct {
	days []drawnDay
	n    int
}

type drawnDay struct{ loss, count float64 }

func (m *MonteCarlo) resample(c loss.Case) resampled {
	losses := loss.OverlappingSums(c.Losses, c.Days())
	s := resampled{days: make([]drawnDay, len(losses)), n: m.samples()}
	for day, count := range m.resampledCounts(c.Seed, len(losses)) {
		s.days[day] = drawnDay{losses[day], count}
	}
	slices.SortFunc(s.days, func(a, b drawnDay) int { return cmp.Compare(a.loss, b.loss) })
	return s
}

// resampledCounts draws the days once for all portfolios.
func (m *MonteCarlo) resampledCounts(seed loss.Stream, days int) []float64 {
	m.kept.Lock()
	defer m.kept.Unlock()
	if m.kept.countsSeed != seed || len(m.kept.counts) != days {
		m.kept.countsSeed, m.kept.counts = seed, make([]float64, days)
		r := seed.For("mc bootstrap").Rand()
		for range m.samples() {
			m.kept.counts[r.IntN(days)]++
		}
	}
	return m.kept.counts
}

func (s resampled) size() int { return s.n }

func (s resampled) at(rank int) float64 {
	i := len(s.days) - 1
	for above := s.days[i].count; above <= float64(s.n-rank); above += s.days[i].count {
		i--
	}
	return s.days[i].loss
}

func (s resampled) excess(x float64) (share, mean, square float64) {
	for i := len(s.days) - 1; i >= 0 && s.days[i].loss > x; i-- {
		mass, gap := s.days[i].count/float64(s.n), s.days[i].loss-x
		share, mean, square = share+mass, mean+mass*gap, square+mass*gap*gap
	}
	return share, mean, square
}

func (s resampled) distribution() loss.Discrete {
	var d loss.Discrete
	for _, day := range s.days {
		d.Values, d.Masses = append(d.Values, day.loss), append(d.Masses, day.count/float64(s.n))
	}
	return d
}

func (s resampled) meanVariance() (mean, variance float64) {
	d := s.distribution()
	return d.Mean(), d.StdDev() * d.StdDev()
}

func (s resampled) expectile(c loss.Level) float64 {
	return loss.Ask{Measure: loss.Expectile, Level: c}.Of(s.distribution())
}
