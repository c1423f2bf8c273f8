import { Pool } from 'tickslice';
import { serveLab } from 'tickslice/lab';

const lab = await serveLab(new Pool());
console.log((await fetch(lab.url)).status);
await lab.close();
