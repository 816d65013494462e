// The constants that build.ts supplies.

/** worker.ts, bundled. */
declare const WORKER_SCRIPT: string;

/** frame.ts, bundled. The security policy allows it by its hash. */
declare const FRAME_SCRIPT: string;

/** A JSON object with the text of each file in examples/. */
declare const EXAMPLES: string;

/** The WebAssembly module after gzip, in Base64. module.js defines it. */
declare const PACKED_MODULE: string;
