// These packages ship no types, and the benchmark makes one call of each.
declare module 'jsdom';
declare module 'react';
declare module 'react-dom/server';
