//! An HTML page that needs no other file. Everything that it is given goes in as plain text.

use crate::canvas::Picture;
use crate::markup::{base64, escape, put};

/// Nobody reads a longer table, and a browser is slow to set it.
const MOST_ROWS: usize = 200;

pub(crate) struct Page(String);

impl Page {
    pub fn new(title: &str) -> Self {
        let (title, style) = (escape(title), include_str!("report.css"));
        Page(format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n\
             <link rel=\"icon\" href=\"data:,\">\n\
             <title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n<h1>{title}</h1>\n"
        ))
    }

    pub fn heading(&mut self, text: &str) {
        put!(self.0, "<h2>{}</h2>\n", escape(text));
    }

    pub fn paragraph(&mut self, class: &'static str, text: &str) {
        put!(self.0, "<p class=\"{class}\">{}</p>\n", escape(text));
    }

    pub fn remark(&mut self, text: &str) {
        self.paragraph("remark", text);
    }

    pub fn list(&mut self, items: &[String]) {
        self.0.push_str("<ul>\n");
        for item in items {
            put!(self.0, "<li>{}</li>\n", escape(item));
        }
        self.0.push_str("</ul>\n");
    }

    pub fn facts(&mut self, facts: &[(&str, String)]) {
        self.0.push_str("<dl>\n");
        for (term, value) in facts {
            put!(
                self.0,
                "<dt>{}</dt><dd>{}</dd>\n",
                escape(term),
                escape(value)
            );
        }
        self.0.push_str("</dl>\n");
    }

    /// A table whose first `words` columns hold words, and the others numbers.
    pub fn table<const N: usize>(
        &mut self,
        head: [&str; N],
        words: usize,
        rows: impl ExactSizeIterator<Item = [String; N]>,
    ) {
        let count = rows.len();
        self.0.push_str("<div class=\"scroll\"><table>\n<thead>");
        self.row("th", words, &head);
        self.0.push_str("</thead>\n<tbody>\n");
        for row in rows.take(MOST_ROWS) {
            self.row("td", words, &row);
        }
        self.0.push_str("</tbody>\n</table></div>\n");
        if count > MOST_ROWS {
            self.remark(&format!("These are the first {MOST_ROWS} of {count}."));
        }
    }

    fn row(&mut self, tag: &str, words: usize, cells: &[impl AsRef<str>]) {
        self.0.push_str("<tr>");
        for (column, cell) in cells.iter().enumerate() {
            let class = if column < words {
                " class=\"text\""
            } else {
                ""
            };
            put!(self.0, "<{tag}{class}>{}</{tag}>", escape(cell.as_ref()));
        }
        self.0.push_str("</tr>\n");
    }

    pub fn picture(&mut self, picture: &Picture) {
        let [width, height] = picture.size;
        put!(
            self.0,
            "<img alt=\"{}\" width=\"{width}\" height=\"{height}\" src=\"data:image/png;base64,{}\">\n",
            escape(&picture.title),
            base64(&picture.to_png())
        );
    }

    pub fn listing(&mut self, text: &str) {
        put!(self.0, "<pre>\n{}</pre>\n", escape(text));
    }

    pub fn finish(self, footer: &str) -> String {
        format!(
            "{}<footer>{}</footer>\n</body>\n</html>\n",
            self.0,
            escape(footer)
        )
    }
}
