// Publishes three updates, and ends once it has heard those of all members. usage: node sync.mjs GROUP MEMBERS
import { setTimeout as sleep } from "node:timers/promises";
import { Name } from "@ndn/packet";
import { SvSync } from "@ndn/svs";
import { attach } from "./attach.mjs";

const [group, members] = [process.argv[2], Number(process.argv[3])];
const updates = 3;
await attach();
const sync = await SvSync.create({ syncPrefix: new Name(group), periodicTimeout: 500 });

const complete = new Set();
sync.addEventListener("update", ({ id, hiSeqNum }) => {
  console.log(`${id.name} is at ${hiSeqNum}`);
  if (hiSeqNum === updates) {
    complete.add(id.name.toString());
  }
});
const self = sync.add(`/${process.env.CCNEMU_HOST}`);
for (let i = 0; i < updates; i++) {
  await sleep(200);
  self.seqNum++;
}
while (complete.size < members - 1) {
  await sleep(50);
}
// The others may still need this member's state.
await sleep(2000);
console.log(`in step with ${complete.size} others`);
process.exit(0);
