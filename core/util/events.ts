/** Progress and warnings from a running command. The library prints nothing itself. */
export type StudyEvent =
  /** Something that the user should know, whatever the outcome. */
  | { readonly type: "warning"; readonly message: string; readonly hint?: string }
  /** A task, such as a repository, has begun a step. */
  | { readonly type: "step"; readonly task: string; readonly message: string }
  /** How far the task's step has come. */
  | { readonly type: "progress"; readonly task: string; readonly message: string }
  /** The task waits for another run to finish. */
  | { readonly type: "waiting"; readonly task: string }
  /** The task has ended, whether or not it succeeded. */
  | { readonly type: "done"; readonly task: string };
