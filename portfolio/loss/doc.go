// Package loss is the vocabulary that every estimator shares: levels, measures,
// loss distributions, and the [Estimator] interface.
//
// Losses are positive and are fractions of a portfolio's value: a VaR of 0.02
// is a fall of 2%.
package loss
