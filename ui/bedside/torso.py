"""A torso, seen from the front, with each electrode's place, colour and state."""

from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent, QPen, QTransform
from PySide6.QtWidgets import QSizePolicy, QWidget

from ecgcart.language import tr
from ecgcart.placement import BACK, Placement
from ecgcart.settings.bedside import ColourCode

from ..cart.adviser import ELECTRODES, LOST, MISPLACEMENTS, Contact, moved_electrodes
from ..theme import Colour, font, px

# The drawing's own units: x from the sternum, y from the neck.
WIDTH, HEIGHT = 240, 176
RADIUS = 9.5
PLACES = {
    "RA": (-97, 112),
    "LA": (97, 112),
    "RL": (-32, 158),
    "LL": (32, 158),
    "V1": (-13, 66),
    "V2": (11, 66),
    "V3": (21, 84),
    "V4": (34, 100),
    "V5": (53, 100),
    "V6": (72, 100),
}
# By the lead that a moved electrode gives. Those on the back stand beside the figure.
MOVED_PLACES = {
    "V3R": (-23, 84),
    "V4R": (-36, 100),
    "V5R": (-55, 100),
    "V6R": (-74, 100),
    "V7": (58, 134),
    "V8": (80, 146),
    "V9": (102, 158),
    "RA": (-50, 38),
    "LA": (50, 38),
    "RL": (-50, 138),
    "LL": (50, 138),
}
PAINTS = {
    "red": "#e5443b",
    "yellow": "#f6d743",
    "green": "#2fa457",
    "black": "#0b0b0b",
    "white": "#f4f4f4",
    "brown": "#8d5a32",
    "violet": "#8a55cf",
    "blue": "#2f74dd",
    "orange": "#f39230",
}
_LIGHT_PAINTS = ("yellow", "white", "orange")


class Torso(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._contact, self._code = Contact(), ColourCode.IEC
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setAccessibleName(tr("Electrodes"))

    def show_state(self, contact: Contact, code: ColourCode) -> None:
        if (contact, code) != (self._contact, self._code):
            self._contact, self._code = contact, code
            self.setAccessibleDescription(contact.headline(code))
            self.update()

    def minimumSizeHint(self) -> QSize:
        return QSize(px(200), px(110))

    def sizeHint(self) -> QSize:
        return QSize(px(WIDTH), px(HEIGHT))

    def paintEvent(self, event: QPaintEvent) -> None:
        zoom = min(self.width() / WIDTH, self.height() / HEIGHT)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(self.width() / 2, (self.height() - HEIGHT * zoom) / 2)
            painter.scale(zoom, zoom)
            _draw_body(painter)
            if self._contact.placement is Placement.POSTERIOR:
                _mark_the_back(painter)
            painter.setPen(Qt.PenStyle.NoPen)
            for name in self._contact.used:
                if ring := self._ring(name):
                    for colour, radius in ((ring, RADIUS + 7), (Colour.WELL, RADIUS + 2)):
                        painter.setBrush(QColor(colour))
                        painter.drawEllipse(self._centre(name), radius, radius)
            for name in self._contact.used:
                self._draw_electrode(painter, name)

    def _centre(self, name: str) -> QPointF:
        placement = self._contact.placement
        return QPointF(
            *(MOVED_PLACES[placement.lead_of(name)] if name in moved_electrodes(placement) else PLACES[name])
        )

    def _ring(self, name: str) -> Colour | None:
        state = self._contact
        if name in state.faults:
            return Colour.ALARM if state.faults[name] in LOST else Colour.CAUTION
        return Colour.CAUTION if state.misplacement and name in MISPLACEMENTS[state.misplacement][1] else None

    def _draw_electrode(self, painter: QPainter, name: str) -> None:
        centre, marking = self._centre(name), ELECTRODES[name].marking(self._code)
        painter.setOpacity(0.4 if name in self._contact.unknown else 1)
        painter.setPen(QPen(QColor(Colour.MUTED), 0.8))
        painter.setBrush(QColor(PAINTS[marking.colour]))
        painter.drawEllipse(centre, RADIUS, RADIUS)
        lettering = font(bold=True)
        lettering.setPixelSize(12)
        painter.setFont(lettering)
        painter.setPen(QColor(Colour.WELL if marking.colour in _LIGHT_PAINTS else "white"))
        painter.drawText(QRectF(centre.x() - 12, centre.y() - 12, 24, 24), Qt.AlignmentFlag.AlignCenter, marking.label)
        painter.setOpacity(1)


def _mark_the_back(painter: QPainter) -> None:
    """The line on which the three electrodes go round the flank to the spine."""
    painter.setPen(QPen(QColor(Colour.MUTED), 1.5, Qt.PenStyle.DashLine))
    painter.drawPolyline([QPointF(*place) for place in ((66, 104), *map(MOVED_PLACES.__getitem__, BACK))])
    lettering = font(bold=True)
    lettering.setPixelSize(11)
    painter.setFont(lettering)
    painter.drawText(QRectF(42, 160, 50, 16), Qt.AlignmentFlag.AlignRight, tr("back"))


def _draw_body(painter: QPainter) -> None:
    half = QPainterPath(QPointF(-0.5, 0))
    half.lineTo(18, 0)
    half.cubicTo(18, 14, 30, 17, 62, 22)  # neck and shoulder
    half.cubicTo(92, 26, 98, 44, 102, 70)
    half.cubicTo(106, 90, 110, 110, 111, 130)  # arm
    half.cubicTo(111, 142, 90, 144, 87, 132)
    half.cubicTo(84, 110, 80, 85, 76, 66)
    half.cubicTo(78, 95, 66, 120, 62, 138)  # flank
    half.cubicTo(61, 152, 66, 164, 67, HEIGHT)
    half.lineTo(-0.5, HEIGHT)
    bones = QPainterPath(QPointF(5, 24))
    bones.cubicTo(22, 28, 38, 22, 60, 29)
    for rib, reach in enumerate((34, 50, 59, 63, 64, 60)):
        y = 33 + 13 * rib
        bones.moveTo(5 + 7 * max(0, rib - 3), y)
        bones.cubicTo(reach * 0.4, y + 2 + 2 * rib, reach * 0.8, y + 2 + 3 * rib, reach, y - 2 + rib)
    mirror = QTransform.fromScale(-1, 1)
    for side in (half, mirror.map(half)):
        painter.fillPath(side, QColor(Colour.KEY))
    for side in (bones, mirror.map(bones)):
        painter.strokePath(side, QPen(QColor(Colour.LINE), 2.5, c=Qt.PenCapStyle.RoundCap))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(Colour.LINE))
    painter.drawRoundedRect(QRectF(-4, 25, 8, 66), 4, 4)
