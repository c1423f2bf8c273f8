import { workerData } from 'tickslice/piscina';

export default (n) => n * n + workerData;
