//! The values of literals.

use crate::syntax::{Kind, Node};
use crate::{Expr, ExprKind, JavaType, Primitive};

/// `None` if the node is no literal, or is out of range.
pub(super) fn literal(node: Node<'_>) -> Option<Expr> {
    let (kind, ty) = match node.kind() {
        Kind::True | Kind::False => (ExprKind::Bool(node.is(Kind::True)), JavaType::BOOLEAN),
        Kind::Null => (ExprKind::Null, JavaType::Null),
        Kind::DecimalLiteral | Kind::HexLiteral | Kind::OctalLiteral | Kind::BinaryLiteral => integer(node.text())?,
        Kind::FloatLiteral | Kind::HexFloatLiteral => floating(node.text())?,
        Kind::CharacterLiteral => {
            let unit = *code_units(node.text().strip_prefix('\'')?.strip_suffix('\'')?).first()?;
            (ExprKind::Int(unit.into()), JavaType::Primitive(Primitive::Char))
        }
        Kind::StringLiteral => (ExprKind::String(string(node.text())?.into()), JavaType::named("String")),
        _ => return None,
    };
    Some(kind.typed(ty, node.span()))
}

fn integer(text: &str) -> Option<(ExprKind, JavaType)> {
    let text = text.to_ascii_lowercase().replace('_', "");
    let digits = text.trim_end_matches('l');
    let (radix, digits) = match digits.as_bytes() {
        [b'0', b'x', ..] => (16, &digits[2..]),
        [b'0', b'b', ..] => (2, &digits[2..]),
        [b'0', _, ..] => (8, &digits[1..]),
        _ => (10, digits),
    };
    let bits = u64::from_str_radix(digits, radix).ok()?;
    Some(if text.ends_with('l') {
        (ExprKind::Int(bits as i64), JavaType::Primitive(Primitive::Long))
    } else {
        (ExprKind::Int((u32::try_from(bits).ok()? as i32).into()), JavaType::INT)
    })
}

fn floating(text: &str) -> Option<(ExprKind, JavaType)> {
    let text = text.to_ascii_lowercase().replace('_', "");
    let number = text.strip_suffix(['f', 'd']).unwrap_or(&text);
    let value = match number.strip_prefix("0x") {
        Some(hexadecimal) => {
            let (mantissa, exponent) = hexadecimal.split_once('p')?;
            let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
            let digits = u128::from_str_radix(&format!("{whole}{fraction}"), 16).ok()?;
            digits as f64 * 16_f64.powi(-(fraction.len() as i32)) * 2_f64.powi(exponent.parse().ok()?)
        }
        None => number.parse().ok()?,
    };
    Some(if text.ends_with('f') {
        (ExprKind::Double((value as f32).into()), JavaType::Primitive(Primitive::Float))
    } else {
        (ExprKind::Double(value), JavaType::Primitive(Primitive::Double))
    })
}

fn string(text: &str) -> Option<String> {
    let content = match text.strip_prefix("\"\"\"") {
        Some(block) => without_margin(block.strip_suffix("\"\"\"")?.split_once('\n')?.1),
        None => text.strip_prefix('"')?.strip_suffix('"')?.to_owned(),
    };
    Some(String::from_utf16_lossy(&code_units(&content)))
}

fn without_margin(block: &str) -> String {
    let lines: Vec<&str> = block.split('\n').collect();
    let counted = lines.iter().filter(|line| !line.trim().is_empty()).chain(lines.last());
    let margin = counted.map(|line| line.len() - line.trim_start_matches([' ', '\t']).len()).min().unwrap_or(0);
    lines.iter().map(|line| line.get(margin..).unwrap_or_default().trim_end()).collect::<Vec<_>>().join("\n")
}

fn code_units(content: &str) -> Vec<u16> {
    let mut units = Vec::new();
    let mut rest = content;
    while let Some((before, escaped)) = rest.split_once('\\') {
        units.extend(before.encode_utf16());
        let Some(first) = escaped.chars().next() else { return units };
        let number = |digits: &str, radix: u32, most: usize| {
            let length = digits.chars().take(most).take_while(|digit| digit.is_digit(radix)).count();
            (u16::from_str_radix(&digits[..length], radix).ok(), escaped.len() - digits.len() + length)
        };
        let (unit, length) = match first {
            'u' => number(escaped.trim_start_matches('u'), 16, 4),
            '0'..='7' => number(escaped, 8, if first <= '3' { 3 } else { 2 }),
            '\n' => (None, 1),
            _ => {
                let meant = "btnfrs".find(first).map_or(first as u16, |index| b"\x08\t\n\x0C\r "[index].into());
                (Some(meant), first.len_utf8())
            }
        };
        units.extend(unit);
        rest = &escaped[length..];
    }
    units.extend(rest.encode_utf16());
    units
}
