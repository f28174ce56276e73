/** What the engine tells while it works. It prints nothing itself. */
export type StudyEvent =
  /** Something that the user should know, whatever the outcome. */
  | { readonly type: "warning"; readonly message: string; readonly hint?: string }
  /** A task, such as a repository, has begun a step. */
  | { readonly type: "step"; readonly task: string; readonly message: string }
  /** How far the task's step has come. */
  | { readonly type: "progress"; readonly task: string; readonly message: string }
  /** The task waits for another run to finish. */
  | { readonly type: "waiting"; readonly task: string }
  /** The task has ended, well or not. */
  | { readonly type: "done"; readonly task: string };
