import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import { ask } from '../../api.ts';
import { Card } from '../../parts/layout.tsx';
import { Loaded, useWork } from '../../parts/loading.tsx';

/** A browser lets files be dropped on the field, which fills the whole box. */
export const FileField = ({
  name,
  label,
  hint,
  required,
}: {
  name: string;
  label: string;
  hint: string;
  required?: boolean;
}) => (
  <label class="drop">
    {label}
    <span class="muted">{hint}</span>
    <input type="file" name={name} multiple={name !== 'securities'} required={required} />
  </label>
);

interface Props<Answer> {
  readonly path: string;
  readonly action: string;
  /** Turns the page's fields into those of the route. */
  readonly prepare?: (form: FormData) => void;
  readonly View: (props: { answer: Answer }) => ComponentChildren;
  readonly children: ComponentChildren;
}

function Answered<Answer>({ path, View, form, turn }: Props<Answer> & { form: FormData; turn: number }) {
  const load = useWork(String(turn), () => ask<Answer>(path, {}, form));
  return (
    <Loaded load={load} waiting="Working it out…">
      {(answer) => <View answer={answer} />}
    </Loaded>
  );
}

/** The form keeps its files, so that the next question needs only the field that changes. */
export function FilesForm<Answer>(props: Props<Answer>) {
  const [sent, setSent] = useState<{ form: FormData; turn: number }>();
  function submit(event: Event & { currentTarget: HTMLFormElement }): void {
    event.preventDefault();
    const form = new FormData(event.currentTarget);
    props.prepare?.(form);
    setSent({ form, turn: (sent?.turn ?? 0) + 1 });
  }
  return (
    <>
      <Card>
        <form class="stack" onSubmit={submit}>
          {props.children}
          <div class="row">
            <button type="submit" class="primary">
              {props.action}
            </button>
          </div>
        </form>
      </Card>
      {sent && <Answered {...props} {...sent} />}
    </>
  );
}
