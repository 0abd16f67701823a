package circuit_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/tailrisk/tailrisk/quantum/circuit"
)

func Example() {
	bell := circuit.New(circuit.Gate{Kind: circuit.H}, circuit.Gate{Kind: circuit.CX, Control: 0, Target: 1})
	simulator, err := circuit.NewSimulator(2, circuit.Kolkata())
	if err != nil {
		log.Fatal(err)
	}
	if err := simulator.Run(context.Background(), bell); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n%+v\n", simulator.Probabilities(), bell.Resources())
	// Output:
	// [0.488 0.012 0.012 0.488]
	// {Qubits:2 Depth:2 Gates1Q:1 Gates2Q:1}
}

func ExampleCircuit_WriteQASM() {
	c := circuit.New(circuit.Gate{Kind: circuit.RY, Angle: 1e-7}, circuit.Gate{Kind: circuit.CX, Control: 0, Target: 1})
	if err := c.Inverse().WriteQASM(os.Stdout); err != nil {
		log.Fatal(err)
	}
	// Output:
	// OPENQASM 2.0;
	// include "qelib1.inc";
	// qreg q[2];
	// creg c[2];
	// cx q[0],q[1];
	// ry(-0.0000001) q[0];
	// measure q[0] -> c[0];
	// measure q[1] -> c[1];
}
