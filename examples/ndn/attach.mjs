// Connects NDNts to the forwarder of the node that the program runs at.
import { enableNfdPrefixReg } from "@ndn/nfdmgmt";
import { UnixTransport } from "@ndn/node-transport";

export async function attach() {
  // The socket is the node's own only inside a lab.
  if (!process.env.CCNEMU_NODE) {
    throw new Error("run this as a scenario's command, or with ccnemu exec");
  }
  const face = await UnixTransport.createFace({}, "/run/nfd/nfd.sock");
  enableNfdPrefixReg(face);
  return face;
}

// The text that the producer serves, and that the consumer expects.
export function numbers() {
  return Buffer.from(Array.from({ length: 100_000 }, (_, i) => `${i + 1}\n`).join(""));
}
