// Package report turns finished channels into what people and programs read: result.json, the
// terminal table, report.html, plots, CSV and LaTeX tables, and NumPy samples.
//
// All but the samples follow from the Document alone, so they can be made again from result.json.
// Names and messages may come from users' files: each medium escapes them in its own way.
package report
