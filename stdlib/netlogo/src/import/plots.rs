//! The section for plots.

use logoc_core::Value;
use logoc_formats::model::PenMode;
use logoc_world::color;
use logoc_world::plots::{Pen, Point, Range};

use super::Importer;
use super::rows::Rows;
use crate::literal::Message;

impl Importer<'_> {
    fn typed<T>(&mut self, cell: &str, what: &str, open: fn(&Value) -> Option<T>) -> Result<T, Message> {
        self.read(cell)
            .ok()
            .as_ref()
            .and_then(open)
            .ok_or_else(|| format!("expected {what}, but found '{cell}'"))
    }

    fn number(&mut self, cell: &str) -> Result<f64, Message> {
        // Ranges can overflow, and are then written as Java writes them.
        cell.parse().or_else(|_| self.typed(cell, "a number", Value::as_number))
    }

    fn boolean(&mut self, cell: &str) -> Result<bool, Message> {
        self.typed(cell, "true or false", Value::as_boolean)
    }

    fn name(&mut self, cell: &str) -> Result<String, Message> {
        self.typed(cell, "a name in quotes", |value| value.as_str().map(str::to_owned))
    }

    pub(super) fn plots(&mut self, mut rows: Rows) -> Result<(), Message> {
        let mut has_row = self.advance(&mut rows);
        // The row with the current plot's name is blank if it has none.
        if has_row && (!rows.cell(0).starts_with('"') || self.world.plots.find(rows.cell(0)).is_some()) {
            let plots = &mut self.world.plots;
            plots.current =
                plots.all.iter().position(|plot| plot.name.trim() == rows.cell(0)).unwrap_or(plots.current);
            has_row = self.advance(&mut rows);
        }
        let mut imported = Vec::new();
        while has_row {
            let name = self.name(rows.cell(0))?;
            // Plots may share a name, and NetLogo then exports the first of them each time.
            let plot = self.world.plots.find(&name).filter(|plot| !imported.contains(plot));
            if self.world.plots.find(&name).is_none() {
                self.warn(format!("The plot \"{name}\" does not exist."));
            }
            imported.extend(plot);
            has_row = self.plot(&mut rows, plot)?;
        }
        Ok(())
    }

    /// Reads the blocks of one plot into the plot with this index, if any, and says whether a row follows them.
    fn plot(&mut self, rows: &mut Rows, index: Option<usize>) -> Result<bool, Message> {
        self.require(rows, "the names of the plot's settings")?;
        self.require(rows, "the plot's settings")?;
        let x = Range { min: self.number(rows.cell(0))?, max: self.number(rows.cell(1))? };
        let y = Range { min: self.number(rows.cell(2))?, max: self.number(rows.cell(3))? };
        let (grows, current_pen) = (self.boolean(rows.cell(4))?, self.name(rows.cell(5))?);
        let (has_legend, count) = (self.boolean(rows.cell(6))?, self.number(rows.cell(7))? as usize);
        self.require(rows, "the names of the pens' settings")?;
        let mut pens = (0..count).map(|_| self.pen(rows)).collect::<Result<Vec<_>, _>>()?;
        if count > 0 {
            self.require(rows, "the names of the pens")?;
            self.require(rows, "the names of the points' columns")?;
        }
        let has_row = self.points(rows, &mut pens)?;
        if let Some(index) = index {
            let plot = &mut self.world.plots.all[index];
            (plot.x, plot.y, plot.grows, plot.has_legend) = (x, y, grows, has_legend);
            plot.restore_pens(pens);
            plot.current_pen = plot.find_pen(&current_pen).unwrap_or(0);
        }
        Ok(has_row)
    }

    fn pen(&mut self, rows: &mut Rows) -> Result<Pen, Message> {
        self.require(rows, "a pen")?;
        let mut pen = Pen::temporary(&self.name(rows.cell(0))?);
        pen.is_down = self.boolean(rows.cell(1))?;
        pen.mode = PenMode::from_number(self.number(rows.cell(2))? as i64)
            .ok_or("a pen's mode must be 0, 1 or 2")?;
        pen.interval = self.number(rows.cell(3))?;
        pen.color = color::to_argb(self.number(rows.cell(4))?);
        pen.x = self.number(rows.cell(5))?;
        Ok(pen)
    }

    fn points(&mut self, rows: &mut Rows, pens: &mut [Pen]) -> Result<bool, Message> {
        while self.advance(rows) {
            if rows.cell(0).starts_with('"') {
                return Ok(true);
            }
            for (pen, column) in
                pens.iter_mut().zip((0..).step_by(4)).filter(|&(_, column)| !rows.cell(column).is_empty())
            {
                pen.points.push(Point {
                    x: self.number(rows.cell(column))?,
                    y: self.number(rows.cell(column + 1))?,
                    color: color::to_argb(self.number(rows.cell(column + 2))?),
                    is_down: self.boolean(rows.cell(column + 3))?,
                });
            }
        }
        Ok(false)
    }
}
