"""One Figure with its title, legend and caption."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QLabel, QVBoxLayout, QWidget

from core.plots import Figure
from gui.views.canvas import Canvas
from gui.views.legend import Legend


class PlotView(QFrame):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setProperty("role", "card")
        self.figure: Figure | None = None
        self.title = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self.legend = Legend()
        self.canvas = Canvas()
        self.caption = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        layout = QVBoxLayout(self)
        for part in (self.title, self.legend, self.canvas, self.caption):
            layout.addWidget(part, part is self.canvas)

    def show_figure(self, figure: Figure) -> None:
        self.figure = figure
        self.title.setText(figure.title)
        self.caption.setText(figure.caption)
        self.legend.show_layers(figure.layers)
        self.canvas.show_figure(figure)
