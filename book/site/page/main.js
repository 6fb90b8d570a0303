// Each half of the page has its own worker, so that a long plan holds up nothing else.
import "./paper.js";
import "./sales.js";
