//! A program that works only at some sizes says so, in a `requires` on its `main`.

use super::call_site::separator;
use super::{Edit, Mend};
use crate::{Diagnostic, ModelVerdict, Report, Snapshot};

pub(super) fn mend(diagnostic: &Diagnostic, report: &Report, snapshot: &Snapshot) -> Option<Mend> {
    let model = report.models.iter().find(|model| Some(model.span) == diagnostic.model_span)?;
    let is_main =
        snapshot.program().mains().iter().any(|&main| snapshot.program().method(main).name_span == model.span);
    if !is_main || model.fine_sizes.contains(&diagnostic.size?) {
        return None;
    }
    precondition("size", &condition(&model.fine_sizes, &model.sizes)?, model, snapshot)
}

/// Writes a `requires` on the model's `main`. `subject` is what the condition is about.
pub(super) fn precondition(subject: &str, condition: &str, model: &ModelVerdict, snapshot: &Snapshot) -> Option<Mend> {
    let clause = format!("requires {condition};");
    let document = snapshot.document(model.extent.file)?;
    let text = match separator(document, model.extent.start) {
        space if space == " " => format!("/*@ {clause} @*/ "),
        line_end => format!("//@ {clause}{line_end}"),
    };
    Some((format!("State the intended {subject}: {clause}"), vec![Edit::insert(document.id, model.extent.start, text)]))
}

/// The simplest condition that picks `fine` out of `checked`.
fn condition(fine: &[u32], checked: &[u32]) -> Option<String> {
    let (&first, &last) = (fine.first()?, fine.last()?);
    let picks = |test: &dyn Fn(u32) -> bool| checked.iter().all(|&size| test(size) == fine.contains(&size));
    Some(if picks(&|size| size >= first) {
        format!("\\size >= {first}")
    } else if first == last {
        format!("\\size == {first}")
    } else if picks(&|size| size <= last) {
        format!("\\size <= {last}")
    } else if picks(&|size| (first..=last).contains(&size)) {
        format!("{first} <= \\size && \\size <= {last}")
    } else if let Some(divisor) = (2..=last).find(|divisor| picks(&|size| size % divisor == first % divisor)) {
        format!("\\size % {divisor} == {}", first % divisor)
    } else if picks(&u32::is_power_of_two) {
        "(\\size & (\\size - 1)) == 0".to_owned()
    } else {
        fine.iter().map(|size| format!("\\size == {size}")).collect::<Vec<_>>().join(" || ")
    })
}

#[cfg(test)]
mod tests {
    use super::condition;

    #[test]
    fn the_simplest_condition_is_chosen() {
        let of = |fine: &[u32]| condition(fine, &[2, 3, 4, 5, 6]).unwrap_or_default();
        assert_eq!(of(&[2]), "\\size == 2");
        assert_eq!(of(&[4, 5, 6]), "\\size >= 4");
        assert_eq!(of(&[2, 3]), "\\size <= 3");
        assert_eq!(of(&[3, 4]), "3 <= \\size && \\size <= 4");
        assert_eq!(of(&[2, 4, 6]), "\\size % 2 == 0");
        assert_eq!(of(&[3, 6]), "\\size % 3 == 0");
        assert_eq!(of(&[2, 4]), "(\\size & (\\size - 1)) == 0");
        assert_eq!(of(&[2, 3, 5]), "\\size == 2 || \\size == 3 || \\size == 5");
        assert_eq!(of(&[]), "");
    }
}
