// Reads OpenQASM 2 from standard input and prints, as JSON, the probability of
// each basis state just before the final measurements.
const QuantumCircuit = require("quantum-circuit");

// The library only prints a message about a gate that it does not know.
const fail = (...message) => {
  process.stderr.write(JSON.stringify(message) + "\n");
  process.exit(1);
};
console.log = console.warn = console.error = fail;

const source = require("fs").readFileSync(0, "utf8");
const read = (text) => {
  const circuit = new QuantumCircuit();
  circuit.importQASM(text, (errors) => errors.length && fail(errors));
  return circuit;
};
read(source);
const circuit = read(source.replace(/^measure .*$/gm, ""));
circuit.run();

const law = Array(2 ** circuit.numQubits).fill(0);
for (const [state, amplitude] of Object.entries(circuit.state)) {
  law[state] = amplitude.re ** 2 + amplitude.im ** 2;
}
process.stdout.write(JSON.stringify(law));
