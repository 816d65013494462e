// Puts questions to the worker, one at a time. Those that a change has made stale are dropped.

import type { Answers, Question, Reply, Request } from "./protocol";
import type { Workspace } from "./workspace";

/** `undefined` if the question was dropped. */
export type Outcome<Q extends Question> = Reply<Answers[Q["kind"]]> | undefined;

export type Activity = "loading" | "normal" | "slow" | "stopped";

interface Job {
  question: Question;
  /** The version of the workspace that it is about. */
  version: number;
  finish: (reply: Reply | undefined) => void;
}

/** After this many milliseconds of work, the user is offered to stop it. */
const SLOW = 1500;

export class Engine {
  readonly #workspace: Workspace;
  readonly #report: (activity: Activity) => void;

  /** A worker that starts from a blob is bound by the page's security policy. Others are not. */
  readonly #script = URL.createObjectURL(new Blob([WORKER_SCRIPT], { type: "text/javascript" }));
  #module?: WebAssembly.Module;
  #worker?: Worker;
  /** The version of the workspace that the worker has. */
  #versionSent = 0;

  #waiting: Job[] = [];
  #running?: Job;
  #slowTimer?: number;

  constructor(workspace: Workspace, report: (activity: Activity) => void) {
    this.#workspace = workspace;
    this.#report = report;
  }

  /** Compiles the module. Until then, questions wait. */
  async start(): Promise<void> {
    this.#module = await WebAssembly.compile(await unpackModule());
    this.#runNext();
  }

  ask<Q extends Question>(question: Q): Promise<Outcome<Q>> {
    return new Promise<Reply | undefined>((finish) => {
      const job = { question, version: this.#workspace.version, finish };

      // Someone who types is waiting for completions.
      if (question.kind === "completions") {
        this.#waiting.unshift(job);
      } else {
        this.#waiting.push(job);
      }
      this.#runNext();
    }) as Promise<Outcome<Q>>;
  }

  /** Ends all work. The next question starts a new worker. */
  stop(problem = "The work was stopped."): void {
    this.#worker?.terminate();
    this.#worker = undefined;

    for (const job of [this.#running, ...this.#waiting]) {
      job?.finish({ problem });
    }
    this.#running = undefined;
    this.#waiting = [];
    this.#rest("stopped");
  }

  #runNext(): void {
    if (!this.#module || this.#running) {
      return;
    }

    let job = this.#waiting.shift();
    while (job && this.#isStale(job)) {
      job.finish(undefined);
      job = this.#waiting.shift();
    }
    if (!job) {
      this.#rest("normal");
      return;
    }

    this.#running = job;
    if (this.#slowTimer === undefined) {
      this.#report("normal");
      this.#slowTimer = window.setTimeout(() => {
        this.#report("slow");
      }, SLOW);
    }
    this.#send(job.question);
  }

  #send(question: Question): void {
    const isNew = !this.#worker;
    const request: Request = {
      question,
      roles: this.#workspace.roles,
      changes: this.#workspace.changedSince(isNew ? 0 : this.#versionSent),
      module: isNew ? this.#module : undefined,
    };

    this.#worker ??= this.#newWorker();
    this.#worker.postMessage(request);
    this.#versionSent = this.#workspace.version;
  }

  #newWorker(): Worker {
    const worker = new Worker(this.#script);

    worker.addEventListener("message", (event: MessageEvent<Reply>) => {
      const job = this.#running;
      if (job && worker === this.#worker) {
        this.#running = undefined;
        job.finish(this.#isStale(job) ? undefined : event.data);
        this.#runNext();
      }
    });
    worker.addEventListener("error", (event) => {
      this.stop(`The work broke off: ${event.message}`);
    });
    return worker;
  }

  #isStale(job: Job): boolean {
    return job.version !== this.#workspace.version;
  }

  #rest(activity: Activity): void {
    clearTimeout(this.#slowTimer);
    this.#slowTimer = undefined;
    this.#report(activity);
  }
}

function unpackModule(): Promise<ArrayBuffer> {
  const binary = atob(PACKED_MODULE);
  const packed = new Uint8Array(binary.length);
  for (let index = 0; index < binary.length; index += 1) {
    packed[index] = binary.charCodeAt(index);
  }

  const unpacked = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(unpacked).arrayBuffer();
}
