"""The laboratory and its reference standards, from a lab.toml that many jobs share (docs/certificates.md)."""

from typing import Annotated

from ..errors import Language, Refusal, Text, say
from .blanks import commented
from .job import FORMAT, Inputs, Job
from .keys import Date, Line, Section, about

FILE = "lab.toml"


class Reference(Section):
    name: Annotated[Line, about("Name", "名称")]
    range: Annotated[Line, about("Measuring range", "测量范围")] = ""
    uncertainty: Annotated[Line, about("Uncertainty, class or permitted error", "不确定度/准确度等级/最大允许误差")] = (
        ""
    )
    certificate: Annotated[Line, about("Number of its own certificate", "证书编号")] = ""
    valid_until: Annotated[Date, about("Last day of that certificate", "有效期至")]
    kinds: Annotated[
        tuple[str, ...], about("The kinds of job that use it; all if left out", "用于哪些种类的任务，不填则为全部")
    ] = ()


class Lab(Section):
    format: Annotated[int, about("Version of this file's format", "本文件的格式版本", ge=1, le=FORMAT)] = FORMAT
    name: Annotated[Line, about("The laboratory's name", "检定（校准）机构名称")] = ""
    address: Annotated[Line, about("Address", "地址")] = ""
    contact: Annotated[Line, about("Telephone, e-mail or website", "电话、电子邮箱或网址")] = ""
    authorisation: Annotated[Line, about("Statement of authorisation or accreditation", "机构授权说明")] = ""
    traceability: Annotated[Line, about("Statement of traceability", "溯源性说明")] = ""
    standards: Annotated[
        tuple[Reference, ...], about("One for each measurement standard", "计量（基）标准装置，每套一节")
    ] = ()
    references: Annotated[tuple[Reference, ...], about("One for each reference instrument", "标准器，每件一节")] = ()


def read_lab(job: Job, inputs: Inputs, kinds: list[str]) -> Lab:
    """The file that the job names, else the one beside it, else a laboratory of blanks."""
    name = job.lab or FILE
    if job.lab is None and not inputs.path(name).exists():
        return Lab()
    keys = inputs.toml(name).keys
    try:
        lab = Lab.read(keys)
        # A misspelt kind would exempt a reference from the check of its date.
        for kind in (kind for each in (*lab.standards, *lab.references) for kind in each.kinds if kind not in kinds):
            raise Refusal(
                f"kinds: '{kind}' is not one of {', '.join(kinds)}.", f"kinds：“{kind}”不是 {'、'.join(kinds)} 之一。"
            )
    except Refusal as refusal:
        raise refusal.about(inputs.path(name)) from None
    return lab


_ADVICE = Text(
    '# Fill this in once. Other jobs can name it, as in lab = "../lab.toml".',
    '# 本文件只需填写一次，其他任务可用 lab = "../lab.toml" 引用。',
)
_REFERENCE = '# name = ""\n# range = ""\n# uncertainty = ""\n# certificate = ""\n# valid_until = 2025-12-31\n'


def blank_lab(kind: str, lang: Language) -> bytes:
    texts = "".join(f'{key} = ""\n' for key in ("name", "address", "contact", "authorisation", "traceability"))
    tables = "".join(f'\n# [[{key}]]\n{_REFERENCE}# kinds = ["{kind}"]\n' for key in ("standards", "references"))
    skeleton = f"format = {FORMAT}\n{texts}{tables}"
    return f"{say(_ADVICE, lang)}\n\n{commented(Lab, skeleton, lang)}".encode()
