// Runs precompile.py under Pyodide, on the folder that runtime.py has gathered.
import { loadPyodide } from "pyodide";

const python = await loadPyodide();
python.mountNodeFS("/runtime", process.argv[2]);
python.mountNodeFS("/source", process.argv[3]);
python.runPython("import runpy; runpy.run_path('/source/precompile.py', run_name='__main__')");
