// Fetches the producer's text, and checks it. usage: node consumer.mjs NAME
import { digestSigning } from "@ndn/packet";
import { fetch } from "@ndn/segmented-object";
import { attach, numbers } from "./attach.mjs";

await attach();
const began = performance.now();
const text = await fetch(process.argv[2], { verifier: digestSigning });
const same = numbers().equals(text);
console.log(`${text.length} bytes in ${Math.round(performance.now() - began)} ms, ${same ? "as expected" : "but not the producer's"}`);
process.exit(same ? 0 : 1);
