// JupyterLab unfolds each cell that it runs. This keeps the solutions folded through Run All.
{
  const foldSolutions = (notebook) => {
    for (const cell of notebook?.widgets ?? []) {
      if (cell.model?.getMetadata("tags")?.includes("solution")) {
        cell.inputHidden = true;
        if (cell.model.type === "code") cell.outputHidden = true;
      }
    }
  };

  const activate = (app) => {
    app.commands.commandExecuted.connect((_, { id, result }) => {
      if (!/run-all|restart-and-run/.test(id)) return;
      const notebook = app.shell.currentWidget?.content;
      const fold = () => foldSolutions(notebook);
      const timer = setInterval(fold, 50); // cells unfold at any time while it runs
      result.finally(() => {
        clearInterval(timer);
        fold();
      });
    });
  };

  // The form in which JupyterLab loads an extension, written out so that it needs no bundler.
  const plugin = { id: "folded-solutions:plugin", autoStart: true, activate };
  (window._JUPYTERLAB ??= {})["folded-solutions"] = { init() {}, get: async () => () => plugin };
}
