// Package quantum estimates risk measures by simulated amplitude estimation.
//
// An [Estimator] loads a loss distribution onto a register of qubits, and finds
// VaR, ES, the expectile and range VaR from the shots of Grover circuits alone.
// Everything runs on the CPU, and loading uses classical partial sums: the point
// is not speed, but the count of oracle calls that a quantum computer would
// spend, which each estimate reports in its cost.
package quantum
