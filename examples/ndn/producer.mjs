// Serves a text in segments of 8,000 bytes. usage: node producer.mjs NAME
import { writeFileSync } from "node:fs";
import { invoke } from "@ndn/nfdmgmt";
import { Name } from "@ndn/packet";
import { BufferChunkSource, serve } from "@ndn/segmented-object";
import { attach, numbers } from "./attach.mjs";

const name = new Name(process.argv[2]);
await attach();
serve(name, new BufferChunkSource(numbers(), { chunkSize: 8000 }), { announcement: false });

// NDNts would register in the background, and not tell when that is done.
const response = await invoke("rib/register", { name });
if (response.statusCode !== 200) {
  throw new Error(response.statusText);
}
console.log(`serving ${name}`);
writeFileSync("/run/registered", "");
