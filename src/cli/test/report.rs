//! The results of `scanform test`, as HTML and as JUnit XML.

use base64::Engine;

use super::{Outcome, Verdict};

const STYLE: &str = "body { font: 16px system-ui, sans-serif; margin: 2em auto; max-width: 100em; padding: 0 1em }
h2 { font-size: 1.1em; margin-top: 2em; overflow-wrap: anywhere }
pre { background: #fdf0f0; border-left: 4px solid #c22; overflow-x: auto; padding: 0.6em }
figure { margin: 0; width: fit-content }
figcaption { color: #555; display: flex; justify-content: space-around }
img { background: repeating-conic-gradient(#ddd 0 25%, #fff 0 50%) 0 0 / 16px 16px; border: 1px solid #ccc; max-width: 100% }";

/// Text that stays text in HTML and XML, in elements and in attributes. XML has no way to write
/// most control characters.
fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '<' | '>' | '"' | '\'' | '\n' | '\t' => format!("&#{};", u32::from(c)),
        c if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') => {
            char::REPLACEMENT_CHARACTER.into()
        }
        c => c.into(),
    };
    text.chars().map(escape).collect()
}

/// One page that needs no other file.
pub(super) fn html(outcomes: &[Outcome]) -> String {
    let section = |outcome: &Outcome| {
        let Verdict::Failed(why, png) = &outcome.verdict else { return None };
        let name = escaped(&outcome.case.model.to_string_lossy());
        let figure = png.as_ref().map(|png| {
            let labels = if why.contains(" golden ") && !why.starts_with("size") { &["actual"][..] } else { &["expected", "difference", "actual"] };
            let caption: String = labels.iter().map(|label| format!("<span>{label}</span>")).collect();
            let data = base64::engine::general_purpose::STANDARD.encode(png);
            format!("<figure><figcaption>{caption}</figcaption><img alt=\"{name}\" src=\"data:image/png;base64,{data}\"></figure>")
        });
        Some(format!(
            "<h2>{name}</h2>\n<pre>{}</pre>\n{}\n",
            escaped(why),
            figure.unwrap_or_default()
        ))
    };
    let sections: Vec<String> = outcomes.iter().filter_map(section).collect();
    let title = format!("{} of {} models failed", sections.len(), outcomes.len());
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<title>{title}</title>\n<style>{STYLE}</style>\n<h1>{title}</h1>\n{}</html>\n",
        sections.concat()
    )
}

pub(super) fn junit(outcomes: &[Outcome]) -> String {
    let case = |Outcome { case, verdict, time }: &Outcome| {
        let detail = match verdict {
            Verdict::Failed(why, _) => format!(
                "<failure message=\"{}\">{}</failure>",
                escaped(why.lines().next().unwrap_or_default()),
                escaped(why)
            ),
            Verdict::Library => "<skipped message=\"a library\"/>".into(),
            Verdict::Passed(_) | Verdict::Updated(_) => String::new(),
        };
        let name = escaped(&case.model.to_string_lossy());
        format!(
            "    <testcase classname=\"scanform\" name=\"{name}\" time=\"{:.3}\">{detail}</testcase>\n",
            time.as_secs_f64()
        )
    };
    let failures =
        outcomes.iter().filter(|outcome| matches!(outcome.verdict, Verdict::Failed(..))).count();
    let skipped =
        outcomes.iter().filter(|outcome| matches!(outcome.verdict, Verdict::Library)).count();
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n  <testsuite name=\"scanform\" tests=\"{}\" failures=\"{failures}\" errors=\"0\" skipped=\"{skipped}\">\n{}  </testsuite>\n</testsuites>\n",
        outcomes.len(),
        outcomes.iter().map(case).collect::<String>()
    )
}
