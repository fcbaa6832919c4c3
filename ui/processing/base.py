"""What the algorithms share: reading a scenario, progress and cancel, errors, and writing layers."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingParameterDateTime,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFile,
    QgsProcessingUtils,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...core.base.errors import Cancelled, Finding, ReliefError
from ...core.model.monitor import Monitor
from ...core.model.plan import Plan
from ...core.model.problem import Rules
from ..common.compat import QgsProcessingException, moved
from ..common.i18n import tr
from .given import Given

if TYPE_CHECKING:
    from ...core.prepare.operation import Operation
    from ...core.report import ResultLayer
    from ...core.scenario.rows import Scenario

ADVANCED = moved("Qgis.ProcessingParameterFlag.Advanced", "QgsProcessingParameterDefinition.Flag.FlagAdvanced")
WHOLE = moved("Qgis.ProcessingNumberParameterType.Integer", "QgsProcessingParameterNumber.Type.Integer")
REAL = moved("Qgis.ProcessingNumberParameterType.Double", "QgsProcessingParameterNumber.Type.Double")
POINTS = moved("Qgis.ProcessingSourceType.VectorPoint", "QgsProcessing.SourceType.TypeVectorPoint")
LINES = moved("Qgis.ProcessingSourceType.VectorLine", "QgsProcessing.SourceType.TypeVectorLine")
SHAPES = moved("Qgis.ProcessingSourceType.VectorAnyGeometry", "QgsProcessing.SourceType.TypeVectorAnyGeometry")
TABLE = moved("Qgis.ProcessingSourceType.Vector", "QgsProcessing.SourceType.TypeVector")


class Feedback(Monitor):
    def __init__(self, feedback: Any) -> None:
        self._feedback = feedback
        self._stage = ""

    def cancelled(self) -> bool:
        return self._feedback.isCanceled()

    def report(self, stage: str, fraction: float | None = None) -> None:
        if stage != self._stage:
            self._stage = stage
            self._feedback.setProgressText(stage)
        if fraction is not None:
            self._feedback.setProgress(100 * fraction)

    def improved(self, plan: Plan) -> None:
        self.say(tr("Best so far: done after {0:.1f} min").format(plan.makespan))

    def say(self, text: str) -> None:
        self._feedback.pushInfo(text)

    def warn(self, problems: Iterable[object]) -> None:
        for problem in problems:
            self._feedback.pushWarning(str(problem))


class Algorithm(QgsProcessingAlgorithm):
    """A subclass gives `work`, and sets its parameters up in `initAlgorithm`."""

    def __init__(self) -> None:
        super().__init__()
        self._written: dict[str, str] = {}  # the name of each output layer's style, by its destination

    def createInstance(self) -> Algorithm:
        return type(self)()

    def work(self, given: Given, monitor: Feedback) -> dict[str, Any]:
        raise NotImplementedError

    def style(self, layer: QgsVectorLayer, name: str) -> None:
        """For an output that is about to be shown."""

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        try:
            return self.work(Given(self, parameters, context), Feedback(feedback))
        except Cancelled:
            return {}
        except ReliefError as error:
            raise QgsProcessingException(str(error)) from None
        except MemoryError:
            raise QgsProcessingException(tr("There is not enough memory.")) from None
        except Exception:
            from ..common.messages import explain_lack

            if lack := explain_lack():
                raise QgsProcessingException(lack) from None
            raise

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        for destination, name in self._written.items():
            if context.willLoadLayerOnCompletion(destination):
                layer = QgsProcessingUtils.mapLayerFromString(destination, context)
                if isinstance(layer, QgsVectorLayer):
                    self.style(layer, name)
        return {}

    def add(self, parameter: Any, explanation: str = "", advanced: bool = False) -> None:
        parameter.setHelp(explanation)
        if advanced:
            parameter.setFlags(parameter.flags() | ADVANCED)
        self.addParameter(parameter)

    def add_sink(self, name: str, title: str, kind: Any) -> None:
        self.addParameter(QgsProcessingParameterFeatureSink(name, title, kind, optional=True))

    def write_layer(self, given: Given, name: str, source: ResultLayer) -> dict[str, str]:
        """Its result, which is empty if the layer is not wanted."""
        from ..scenario.store.features import wgs84
        from ..scenario.store.sketches import features_of, fields_of

        shape = QgsWkbTypes.parseType(source.geometry or "NoGeometry")
        sink, destination = self.parameterAsSink(
            given.parameters, name, given.context, fields_of(source), shape, wgs84()
        )
        if sink is None:
            return {}
        if not all(sink.addFeature(feature) for feature in features_of(source)):
            raise ReliefError(str(Finding(tr("Could not be written. {0}").format(sink.lastError()), destination)))
        self._written[destination] = source.name
        return {name: destination}


class ScenarioAlgorithm(Algorithm):
    """Takes a scenario's file, or else the project's scenario as it stands."""

    def __init__(self) -> None:
        super().__init__()
        self._held: Any = None  # a Snapshot of the project's scenario, or why there is none

    def add_scenario(self) -> None:
        forms = tr("Scenarios (*.gpkg *.xlsx);;All files (*.*)")
        self.add(
            QgsProcessingParameterFile(
                "SCENARIO", tr("Scenario (empty: the project's)"), optional=True, fileFilter=forms
            ),
            tr("A GeoPackage, a workbook, a folder of CSV files or a benchmark folder."),
        )

    def add_start(self) -> None:
        self.add(
            QgsProcessingParameterDateTime("START", tr("Start of the operation"), optional=True),
            tr("For clock times. If empty: as the scenario says."),
        )

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> Any:
        """QGIS holds a folder's name against the filter for files."""
        path = Given(self, parameters, context).file("SCENARIO")
        checked = {**parameters, "SCENARIO": None} if path and path.is_dir() else parameters
        return super().checkParameterValues(checked, context)

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        """Runs on the project's thread."""
        from ..scenario import find_scenario, snapshot

        path, project = Given(self, parameters, context).file("SCENARIO"), context.project()
        scenario = None if project is None else find_scenario(project)
        if path is None or (scenario is not None and path.resolve() == scenario.path.resolve()):
            try:
                self._held = snapshot(project)
            except ReliefError as error:  # raised later: Processing drops the reason for a failure here
                self._held = error
        return True

    def scenario(self, given: Given, monitor: Monitor) -> Scenario:
        """It may not be valid yet."""
        from ...core.formats.scenarios.scenario_file import read_scenario

        held, self._held = self._held, None
        if isinstance(held, ReliefError):
            raise held
        if held is not None:
            return held.read_raw(monitor)
        return read_scenario(given.file("SCENARIO") or "", given.moment("START"))

    def operation(self, given: Given, rules: Rules, monitor: Feedback) -> Operation:
        from ...core.prepare.operation import prepare
        from ...core.scenario.validate import validate

        operation = prepare(validate(self.scenario(given, monitor)), rules, monitor)
        monitor.warn(operation.warnings)
        return operation
