export { type Lab, type LabOptions, serveLab, type Watchable } from './lab/server/serve-lab.ts';
