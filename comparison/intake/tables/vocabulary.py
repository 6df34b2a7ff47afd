"""What columns are called. Case, spaces and underscores do not matter here."""

import re

# A weak name counts only where no column has a strong one for the same role.
STRONG = {
    "lab": "lab|labs|laboratory|laboratories|lab name|lab code|lab id|lab no|lab label|lablabels|laboratory name"
    "|laboratory code|participant|participants|participant code|institute|nmi|organisation|organization"
    "|实验室|实验室名称|实验室代码|实验室代号|实验室编号|实验室编码|参比实验室|参比实验室名称|参比实验室代码"
    "|参比实验室编号|参加实验室|比对实验室|参比单位|参加单位|比对单位|单位名称|单位代码|机构|机构名称|参比机构|参加者"
    "|lab i|lab number|laboratory id|nmi/di|institution|實驗室",
    "point": "point|points|measurement point|measuring point|test point|calibration point|load point|point name"
    "|检测项目|分析项目|测定项目|测量点|比对点|测试点|校准点|检定点|试验点|检测点|测点|秤量点|称量点|载荷点|測量點",
    "direction": "direction|方向|行程|加卸载|加载卸载|加载方向",
    "value": "value|values|result|results|measured value|measured values|measurement result|measurement"
    "|reported value|测定值|测定结果|检测值|测试值|试验结果|实测结果"
    "|测量结果|测量值|测得值|实测值|比对结果|校准结果|检测结果|测试结果|报告值|校准值|结果|数值|量值"
    "|測量結果|測量值",
    "error": "error|errors|indication error|error of indication|measurement error|corrected error|mean error"
    "|示值误差|测量误差|误差|误差值|平均误差|修正误差|修正后误差|修正后的误差|化整前误差|化整前修正误差"
    "|化整前的修正误差|器差|示值誤差|誤差",
    "correction": "correction|corrections|correction value|修正值|修正量|示值修正值|校正值|改正值|改正数|更正值|补正值",
    "unit": "unit|units|value unit|unit of measurement|单位|计量单位|测量单位|量值单位|單位",
    "u": "standard uncertainty|standard uncertainties|combined standard uncertainty|combined uncertainty|std unc"
    "|std uncertainty|standard unc|u std|std u|u standard|uncertainty std|unc std|uncertainty standard"
    "|标准不确定度|合成标准不确定度|合成不确定度|标准测量不确定度|標準不確定度",
    "U": "expanded uncertainty|expanded uncertainties|expanded measurement uncertainty|exp unc|expanded unc"
    "|u exp|exp u|u expanded|expanded u|exp uncertainty|uncertainty exp|unc exp|uncertainty expanded|unc expanded"
    "|扩展不确定度|扩展测量不确定度|展伸不确定度|擴展不確定度|擴充不確定度",
    "uncertainty": "uncertainty|uncertainties|measurement uncertainty|unc|±|error bar|error bars"
    "|不确定度|测量不确定度|不確定度",
    "U_unit": "u unit|u units|unit of u|uncertainty unit|不确定度单位|扩展不确定度单位|u单位|u的单位",
    "k": "k|kp|coverage factor|k factor|包含因子|覆盖因子|扩展因子|置信因子|k值|涵蓋因子",
    "dof": "dof|df|nu|nu eff|ν|νi|νeff|veff|degrees of freedom|effective degrees of freedom|自由度|有效自由度",
    "date": "date|measurement date|date of measurement|日期|测量日期|比对日期|试验日期|测试日期|校准日期|检定日期"
    "|实验日期|核查日期",
    "included": "included|include|inclusion|in reference|in kcrv|in reference value|计入|纳入|是否计入|是否纳入"
    "|计入参考值|纳入参考值|是否计入参考值|是否纳入参考值|参与计算|是否参与计算|参与参考值计算|是否参与参考值计算"
    "|是否采用|use|used|in crv|in consensus|in the kcrv|used in kcrv|used for kcrv|included in kcrv|include in kcrv"
    "|included in reference value|included in the reference value|include in reference|参与统计|是否参与统计",
    "excluded": "excluded|exclude|superseded|作废|是否作废|剔除|是否剔除|排除|是否排除|不计入参考值",
    "reason": "reason|exclusion reason|原因|理由|剔除原因|剔除理由|不计入原因",
    "artifact": "artifact|artefact|transfer standard|travelling standard|传递标准|传递标准编号",
    "loop": "loop|petal|环|环路|回路|传递环|传递环路",
    "readings": "readings|raw readings|原始读数",
    "step": "step|读数步长",
    "repeat": "replicate|replicate no|replicate number|replicate id|rep|repeat|repetition|trial|重复|重复序号|测量序号"
    "|平行样|平行样号|次序",
    "qualifier": "qualifier|result qualifier|operator|censored|less than|below lod|below loq|<|</>|限定符|是否未检出",
    "verdict": "verdict|conclusion|evaluation|assessment|performance|outcome|pass/fail"
    "|结论|评价|判定|评定|结果评价|结果判定|评价结果|判定结果|评定结果|比对结论|是否满意",
    "ignore": "#|no|nr|row|index|serial|serial no|s/n|note|notes|remark|remarks|comment|comments|z|zeta|zb|zw"
    "|序号|行号|备注|说明|注|z值",
}
WEAK = {
    "lab": "code|id|name|label|study|代码|代号|编号|名称",
    "point": "load|test load|nominal|nominal value|measurand|sample|item|analyte|载荷|试验载荷|秤量|称量|标称值"
    "|标称质量|项目|比对项目|测量项目|样品|样品编号|被测量|参数|元素|组分|规格|量程|频率|波长|element|parameter|frequency|wavelength"
    "|level|material|pollutant|compound|nuclide|水平|试样|瓶号|bottle",
    "value": "x|xi|y|mean|average|avg|mean value|x̄|xbar|平均值|算术平均值|均值|平均|值",
    "error": "e|ec|deviation|deviation from nominal|deviation from nominal length|deviation from nominal value"
    "|偏差|示值偏差",
    "indication": "indication|reading|indicated value|示值|读数|显示值",
    "u": "se|sem|standard error|std error|std err|standard error of the mean|标准误差|标准误",
    "dof": "v",
    "date": "测量时间|比对时间|year|年份|年度",
}
_ID = "(?:id|identifier|code|name|no|nr|num|number|label|acronym)"
# Names too many to list, known by how they end or what they hold: 检定机构, 温度点, 量块标称长度.
_BY_PATTERN = (
    (re.compile("(?!主导|参考|上级|溯源|委托).{0,6}(?:实验室|机构)(?:名称|简称|代码|代号|编号|编码)?"), ("lab", False)),
    (re.compile("(?:参比|参加|参与|比对|检定|检测|校准|被考核)单位(?:名称|简称|代码|代号|编号|编码)?"), ("lab", False)),
    (
        re.compile("(?:温度|湿度|压力|流量|浓度|频率|电压|电流|负荷|力值|转速|速度|受检|标定|设定|称重)点"),
        ("point", False),
    ),
    (re.compile(".{0,4}(?:标称(?!.*[差度]$).{1,3}|标称长度|规格)"), ("point", True)),
    (re.compile(f"(?:lab|laboratory|participant|institute|institution|nmi|organi[sz]ation){_ID}"), ("lab", False)),
    (re.compile(f"point{_ID}|测量点(?:名称|编号)"), ("point", False)),
    (re.compile(f"(?:sample|item|level|analyte|measurand|material|element|parameter){_ID}|样品名称"), ("point", True)),
)
VALUE_ROLES = ("error", "correction", "value", "indication")
UNCERTAINTY_ROLES = ("u", "U", "uncertainty")
NUMERIC_ROLES = (*VALUE_ROLES, *UNCERTAINTY_ROLES, "k", "dof")
# Known, so that they are never taken for a result or its uncertainty, but not read.
STATISTIC_ROLES = ("sd", "n", "summary")
# The role that a column has for the reference value, by that which its name would give it for a lab.
REFERENCE_ROLES = {"value": "reference", "u": "reference_u", "U": "reference_U", "k": "reference_k"}
# What a table that has already been evaluated says of each result.
PRINTED_ROLES = ("En", "verdict")

# Of two names that begin alike, the longer comes first.
_BACK = (
    "unloading|decreasing|descending|falling|reverse|downscale|卸载|回程|反行程|下行程|下行|递减|降压|降温|降程|返程"
)
_UP = "loading|increasing|ascending|rising|forward|upscale|加载|进程|正行程|上行程|上行|递增|升压|升温|升程|去程"
DIRECTIONS = dict.fromkeys(_BACK.split("|"), "unloading") | dict.fromkeys(_UP.split("|"), "loading")

REFERENCE = re.compile(
    r"(?:比对)?参[考照](?:实验室|量?值|结果)|(?:指定|公议|认定|给定|目标|靶|(?:约定)?真|约定量?)值|上级[\u4e00-\u9fff]*"
    r"|(?<![a-z])(?:(?:reference|assigned|target|certified|true)(?:[ _]?(?:value|lab|laboratory))?|[ks]?crv|x_?pt"
    r"|(?:[xy]_?)?ref\.?(?: ?value)?)(?![a-z])|(?<=(?<![a-z])u)ref(?![a-z])",
    re.IGNORECASE,
)
# What a lab's own standard showed, where the error is the indication less that.
STANDARD = re.compile(
    r"(?:标准器?|实际)(?!.*(?:不确定度|差))[\u4e00-\u9fff]{1,4} ?[a-z]{0,2}|(?:standard|actual|applied)(?: [a-z]+)?",
    re.IGNORECASE,
)
# Names that count wherever they stand in a header.
MARKS = {
    "claimed_U": re.compile(
        r"(?:声称|宣称|声明|认可)的? ?(?:(?:扩展|测量)*不确定度|U(?![a-z]))|(?:校准[和与及]?|最佳|声称的?)测量能力"
        r"|(?<![a-z])[CB]MCs?(?![a-z])|claimed[ _]capability"
        r"|claimed[ _]?(?:expanded[ _])?u(?:nc|ncertainty)?(?![a-z])|(?<![a-z])u[ _]claimed",
        re.IGNORECASE,
    ),
    "En": re.compile(r"\|?(?<![A-Za-z])(?:E ?[nN]|^en$)(?![A-Za-z])\|? ?(?:值|number|score|value)?|归一化[偏误]差"),
}
# Beside a column's name, these words make it another quantity: 最大允许误差, U_ref, 零点误差.
NOT_A_RESULT = re.compile(
    r"参考|允许|允差|等效度|归一化|指定值"
    r"|(?<![a-z])(?:x?ref|reference|kcrv|assigned|mpe|permissible|limit|doe|en)(?![a-z])",
    re.IGNORECASE,
)
ANOTHER_QUANTITY = re.compile(
    r"标称|设定|标准|约定|最大|最小|零点|重复|偏载|分量|引入|引起|[AB]类|^[dz0]$"
    r"|(?<![a-z])(?:nominal|set|standard|true|max|maximum|min|zero|repeatability|eccentricity|type|due|component|p)(?![a-z])",
    re.IGNORECASE,
)
# Beside a column's name, these words change nothing: reported value, 实验室测量结果.
NEUTRAL = re.compile(
    r"(?:(?:reported|measured|submitted|stated|claimed|declared|quoted|observed|obtained|test|numeric|final|corrected"
    r"|absolute|combined|lab|laboratory|participant|the|of|uut|dut)(?:'s)?(?![a-z])"
    r"|参比|参加|实验室|各|报告|报出|上报|提交|测量|测得|测定|实测|检测|测试|试验|校准|检定|比对|最终|平均|绝对|修正后|已修正"
    r"|被[校检测][表仪器]{0,2}|的|值|[ .-])+",
    re.IGNORECASE,
)
MEAN = re.compile("mean|average|avg|x̄|xbar|平均|均值", re.IGNORECASE)
SCATTER = re.compile(
    r"(?<![a-z])(?:r?sd|s\.d|st(?:an)?d?(?:ard)?[ .]*dev(?:iation)?s?|std(?![ .]*(?:err|unc|u\b))|cv|variance)(?![a-z])"
    r"|标准偏?差|极差|方差|变异系数",
    re.IGNORECASE,
)
COUNT = re.compile(
    r"(?:(?:number|num|no|nr|count|n|#)[ .]*(?:of )?(?:result|value|measurement|reading|rep|repeat|replicate|obs"
    r"|observation|run|determination)s?|(?:(?:result|value|measurement|reading|replicate) )?count|replicates|repeats"
    r"|(?:重复|独立)?(?:测量|测定|试验|结果|数据|读数|测量值|测量结果)?(?:次数|个数|数量))(?: ?n)?",
    re.IGNORECASE,
)
# Without its spaces. Over yes and no, such a header asks whether a result counts.
IN_REFERENCE = re.compile(
    r"[a-z_]{0,16}(?:[ks]?crv|ref|reference|consensus)(?:_?(?:value|flag))?\??|参考值", re.IGNORECASE
)
# Columns that tell of a measurement and leave its result as it is.
CIRCUMSTANCE = re.compile(
    r"温度|湿度|室温|气压|空气密度|电话|手机|邮编|编号|型号|证书|时间|分度值|等级|检出限|定量限"
    r"|体积|密度|[上下]限|权重|[比得]分|是否(?:合格|满意|认可|通过)"
    r"|(?<![a-z])(?:temp|temperature|humidity|rh|pressure|air density|phone|tel|id|code|serial|model|method|time|class"
    r"|resolution|lod|loq|mdl|weight|scores?|rank|accredited|pass|passed|satisfactory"
    r"|lower|upper|ci|lcl|ucl|n(?= ))(?![a-z])",
    re.IGNORECASE,
)
# Beside the name of an uncertainty, these make it one of its parts.
COMPONENT = re.compile(
    r"[AB]|(?i:rep|hom|stab|bb|lts|sts|char|cal|sys|syst|systematic|stat|statistical|random|drift|res|resolution|ts)"
    r"|均匀性|稳定性|分辨力|漂移"
)
FACTOR = re.compile(
    r"倍数|倍率|乘数|数量级|换算系数|^指数$"
    r"|(?<![a-z])(?:multiplier|exponent|dilution|(?:scale|scaling|conversion) ?_?factor)",
    re.IGNORECASE,
)
# A degree of equivalence, or its uncertainty, in a table that has already been evaluated: Di, U(d).
EQUIVALENCE = re.compile(r"(?:^| )(?:[uU]_? ?\(?)?(?:[dD]_? ?i?|DoE)\)? ?(?:$|[/(\[])|等效度|参考值[的之]?偏?差")
# Without its spaces. A Chinese name may have a word before it and a symbol after: 加权平均值Yr.
SUMMARY = re.compile(
    r"(?:(?:[0-9%\u4e00-\u9fff]{0,8}(?:平均[值数]?|均[值数]|中位[值数]|标准偏?差|不确定度|允许误差|分位[距数]|变异系数|IQR|CV)"
    r"|[合总小]计|最[大小高低]值|极差|标称值|(?:参加)?(?:结果|实验室|数据)个?数量?)[a-z_*σ]{0,5}"
    r"|(?:[23]|lab|between-?lab|grand|sub|weighted|arithmetic|robust|overall|normali[sz]ed)?(?:total|sum|mean|average|avg|median|n?iqr|cv"
    r"|r?sd|st(?:an)?d(?:ard)?\.?dev(?:iation|\.)?|max(?:imum)?|min(?:imum)?|range|count|n|s|q[13])\.?(?:value)?"
    r"|(?:number|no\.?)of[a-z]+|consensus(?:value)?|mpe)(?:\(.*\)|/.*)?:?",
    re.IGNORECASE,
)
NOTE = re.compile(
    r"(?:注|备注|说明|附注|notes?|remarks?)\s?\d{0,2}(?:[:：.、 ]|$)|[#*※]\s|```|填表|制表|审核|核验|批准|签[字名]",
    re.IGNORECASE,
)
LABELLED = re.compile(r"[^:：]{1,30}[:：](?![0-9]{2})")


def compact(name: str) -> str:
    return re.sub(r"[\s_.:*/-]+", "", name).casefold()


# Each name's role, and whether it is weak.
NAMES = {
    compact(name): (role, names is WEAK)
    for names in (WEAK, STRONG)
    for role, spellings in names.items()
    for name in spellings.split("|")
}


def role_of(name: str) -> tuple[str, bool] | None:
    """The role of a compact name, and whether it is weak."""
    return NAMES.get(name) or next((role for pattern, role in _BY_PATTERN if pattern.fullmatch(name)), None)


def _within_a_header() -> re.Pattern[str]:
    """The names of numeric columns, which a header may join with a point or a quantity: 15 kg 示值误差."""
    names = [name for table in (STRONG, WEAK) for role in NUMERIC_ROLES for name in table.get(role, "").split("|")]
    telling = [name for name in names if len(name.encode()) > 3 or name in ("k", "dof", "unc")]
    telling.sort(key=len, reverse=True)
    english, chinese = ("|".join(name for name in telling if name.isascii() == latin) for latin in (True, False))
    return re.compile(rf"(?<![a-z])(?:{english.replace(' ', '[ .-]*')})(?![a-z])|{chinese}", re.IGNORECASE)


NUMERIC_NAME = _within_a_header()
