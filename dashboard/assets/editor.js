// The browser's half of Forms/YamlEditor.razor. It owns the text while the user types, so typing is never undone.
(() => {
  const version = new URL(document.currentScript.src).search.slice(1);
  const editors = new Map();
  const pauseMilliseconds = 120;
  let loading;

  // Otherwise plotly.js would register with Monaco's loader, and never appear.
  const hideLoader = () => define.amd = undefined;

  const loadMonaco = () => loading ??= nestor.loadScript(`assets/monaco/loader.js?${version}`, hideLoader).then(() => new Promise((resolve, reject) => {
    require.config({ paths: { vs: 'assets/monaco' }, urlArgs: version });
    require(['vs/editor/editor.main'], () => {
      // Its own workers start from blobs, which the content policy forbids.
      self.MonacoEnvironment = { getWorker: () => new Worker(`assets/monaco/editor.worker.js?${version}`) };
      monaco.languages.registerCompletionItemProvider('yaml', { provideCompletionItems: suggest });
      followTheme();
      resolve();
    }, reject);
  }));

  function followTheme() {
    const apply = () => monaco.editor.setTheme(nestor.prefersDark() ? 'vs-dark' : 'vs');
    addEventListener('themechange', apply);
    apply();
  }

  async function suggest(model, position) {
    const before = model.getValue().slice(0, model.getOffsetAt(position));
    const word = model.getWordUntilPosition(position);
    const range = new monaco.Range(position.lineNumber, word.startColumn, position.lineNumber, word.endColumn);
    const kinds = monaco.languages.CompletionItemKind;
    const found = await DotNet.invokeMethodAsync('Nestor.Dashboard', 'Suggest', before);
    return {
      suggestions: found.map(({ text, isKey, help }, place) => ({
        label: text, insertText: isKey ? `${text}: ` : text, kind: isKey ? kinds.Property : kinds.Value, documentation: help, range, sortText: `${place}`.padStart(3, '0'),
      })),
    };
  }

  // The one stretch of a text that must be replaced to give another.
  function difference(before, after) {
    const shorter = Math.min(before.length, after.length);
    let start = 0, tail = 0;
    while (start < shorter && before[start] === after[start]) start++;
    while (tail < shorter - start && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
    return { start, end: before.length - tail, text: after.slice(start, after.length - tail) };
  }

  // The form's edit, moved past what has been typed since. Null where the two overlap, and the typing then stands.
  function rebased(before, after, current) {
    const edit = difference(before, after);
    if (current === before) return edit;
    const typed = difference(before, current), shift = current.length - before.length;
    if (edit.end <= typed.start) return edit;
    return edit.start >= typed.end ? { ...edit, start: edit.start + shift, end: edit.end + shift } : null;
  }

  const textOf = state => state.editor?.getValue() ?? state.text;

  function send(state) {
    clearTimeout(state.timer);
    state.server.invokeMethodAsync('Take', { text: textOf(state), revision: state.revision }).catch(() => {
      // The page has lost its server, and says so itself.
    });
  }

  function showMarks({ editor, marks }) {
    const model = editor.getModel();
    monaco.editor.setModelMarkers(model, 'spec', marks.map(({ line, message }) => {
      const row = Math.min(line, model.getLineCount());
      return {
        message, severity: monaco.MarkerSeverity.Error, startLineNumber: row, endLineNumber: row,
        startColumn: model.getLineFirstNonWhitespaceColumn(row) || 1, endColumn: model.getLineMaxColumn(row),
      };
    }));
  }

  async function create(id, element, longest) {
    await loadMonaco();
    const state = editors.get(id);
    if (!state) return;
    const editor = monaco.editor.create(element, {
      value: state.text, language: 'yaml', ariaLabel: 'The spec as YAML', automaticLayout: true, tabFocusMode: true, tabSize: 2, fontSize: 13,
      minimap: { enabled: false }, scrollBeyondLastLine: false, wordWrap: 'on', wordBasedSuggestions: 'off', lineNumbersMinChars: 3, folding: false,
      quickSuggestions: { other: true, strings: true }, fixedOverflowWidgets: true, acceptSuggestionOnEnter: 'smart', occurrencesHighlight: 'off', links: false, scrollbar: { alwaysConsumeMouseWheel: false },
    });
    editor.getModel().setEOL(monaco.editor.EndOfLineSequence.LF);
    editor.onDidChangeModelContent(() => {
      clearTimeout(state.timer);
      if (editor.getModel().getValueLength() > longest) {
        // A longer message would close the connection.
        state.timer = setTimeout(() => editor.trigger('limit', 'undo'));
      } else {
        state.timer = setTimeout(() => send(state), pauseMilliseconds);
      }
    });
    editor.onDidBlurEditorText(() => send(state));
    state.editor = editor;
    showMarks(state);
  }

  window.nestorEditor = {
    open(id, element, server, text, longest) {
      editors.set(id, { server, text, revision: 0, marks: [] });
      create(id, element, longest);
    },

    follow(id, before, after, revision) {
      const state = editors.get(id);
      state.revision = revision;
      if (!state.editor) {
        state.text = after;
        return;
      }

      const model = state.editor.getModel(), edit = rebased(before, after, model.getValue());
      if (edit) {
        const range = monaco.Range.fromPositions(model.getPositionAt(edit.start), model.getPositionAt(edit.end));
        // Each edit is a step of its own for Undo.
        model.pushStackElement();
        model.pushEditOperations(null, [{ range, text: edit.text }], () => null);
        model.pushStackElement();
      }
      send(state);
    },

    read: id => ({ text: textOf(editors.get(id)), revision: editors.get(id).revision }),

    mark(id, marks) {
      const state = editors.get(id);
      if (!state) return;
      state.marks = marks;
      if (state.editor) showMarks(state);
    },

    close(id) {
      const state = editors.get(id);
      editors.delete(id);
      clearTimeout(state?.timer);
      const model = state?.editor?.getModel();
      state?.editor?.dispose();
      model?.dispose();
    },
  };
})();
