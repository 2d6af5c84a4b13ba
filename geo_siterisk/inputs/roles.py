"""What a header means. Words are folded: lower case, with no spaces or punctuation."""

import re
from collections.abc import Iterable

from geo_siterisk.core.errors import BadValue, nearest_name
from geo_siterisk.inputs.text import vocabulary

# Where two columns could take one role, the word that stands earlier here wins.
_WORDS = {
    "location": "sysloccode locationcode loccode locationid locid monitoringlocationidentifier "
    "siteno wellid wellname wellno wellnumber wellcode obswell well monitoringwell boreholeid "
    "boreholeno boreholename borehole boreid bore boringid boring holeid location samplelocation "
    "samplinglocation samplepoint samplingpoint monitoringpoint pointid pointname point stationid "
    "station fieldptname piezometer testpit messstelle peilbuis meetpunt piézomètre sondage "
    "ouvrage 点位编号 点位编码 监测井编号 井编号 井号 钻孔编号 孔号 点号 采样点编号 监测点编号 "
    "采样点位 监测点位 检测点位 点位名称 点位 采样点 监测点 监测井 井名 钻孔 采样位置 采样地点 "
    "fieldid locname locationname",
    "location_name": "sitenm stationnm monitoringlocationname stationname",
    "sample": "syssamplecode samplecode sampleid sampid clientsampleid clientsampleid1st "
    "fieldsampleid samplename sampleno samplenr samplenumber sample activityidentifier 样品编号 "
    "样品编码 样品名称 样号 labsampleid labid 实验室编号 siteid id name site 编号 名称",
    "x": "easting eastings east xcoord xcoordinate coordx x pointx utmx utme utmeasting xutm "
    "rechtswert 东坐标 横坐标 x坐标 坐标x 东 e",
    "y": "northing northings north ycoord ycoordinate coordy y pointy utmy utmn utmnorthing yutm "
    "hochwert 北坐标 纵坐标 y坐标 坐标y 北 n",
    "longitude": "longitude lon long lng declongva activitylocationlongitudemeasure "
    "longitudemeasure longitudedd londd 经度 东经",
    "latitude": "latitude lat declatva activitylocationlatitudemeasure latitudemeasure latitudedd "
    "latdd 纬度 北纬",
    "position": "coordinates coordinate coords latlon latlong lonlat wkt geometry geom 经纬度 "
    "坐标 经纬度坐标 点位坐标 地理坐标",
    "coordinate_unit": "coordunits coordunit coordinateunits coordinateunit xyunits 坐标单位",
    "date": "sampledate sampleddatetime sampledatetime sampleddate datesampled samplingdate "
    "sampledt logdate datedeprélèvement probenahmedatum activitystartdate collectiondate "
    "datecollected collectdate 采样日期 采样时间 取样日期 监测日期 监测时间 date datetime sampled "
    "datum 日期 检测日期 时间",
    "year": "year 年份 年",
    "month": "month 月份 月",
    "day": "day 日",
    "top": "top topdepth depthtop depthfrom fromdepth startdepth upperdepth sampletop "
    "sampledepthfrom screentop topofscreen from 起始深度 顶深 顶部深度 深度上限 上限深度",
    "bottom": "bottom bottomdepth depthbottom depthto todepth enddepth lowerdepth samplebottom "
    "sampledepthto basedepth screenbottom bottomofscreen base to 终止深度 结束深度 底深 底部深度 "
    "深度下限 下限深度",
    "depth": "sampledepth samplingdepth sampledepthrange depthinterval depthrange depth interval "
    "screeninterval 采样深度 取样深度 样品深度 深度",
    "depth_unit": "depthunit depthunits 深度单位",
    "chemical": "chemicalname chemname originalchemname analytename analyte constituent chemical "
    "compound contaminant substance pollutant determinand characteristicname parmshortnm parmnm "
    "parlabel parametername parameter param paramètre component 检测项目 监测项目 分析项目 污染物 "
    "污染物名称 污染物项目 检测指标 监测指标 分析指标 检测因子 监测因子 检测参数 项目 指标 因子",
    "cas": "casrn cas casno casnumber chemcode cas号 cas编号",
    "value": "reportresultvalue resultvalue resultva resultmeasurevalue resultnumeric result "
    "results finalresult parval résultat resultaat ergebnis messwert concentration conc value "
    "检测结果 监测结果 分析结果 检测值 监测值 测定值 实测值 检出浓度 浓度 含量 结果",
    "unit": "reportresultunit resultunit resultunits resultmeasuremeasureunitcode unitcd units "
    "unit uom unitofmeasure unité einheit eenheid 单位 计量单位 结果单位",
    "limit": "reportingdetectionlimit reportinglimit reportlimit limitofreporting rptlevva lor rl "
    "repdl eql pql mrl loq lq bestimmungsgrenze rapportagegrens quantitationlimit "
    "detectionquantitationlimitmeasuremeasurevalue detectionlimit detlimit methoddetectionlimit "
    "labdl mdl lod dl 报告限 检出限 方法检出限 检测限 最低检出限 limit",
    "limit_unit": "detectionlimitunit detectionlimitunits eqlunits eqlunit lorunit lorunits "
    "rlunit rlunits limitunit limitunits detectionquantitationlimitmeasuremeasureunitcode "
    "检出限单位",
    "qualifier": "prefix qualifier qualifiers qual q flag flags labqualifier labqualifiers "
    "labflag validatorqualifiers interpretedqualifiers resultqualifier dataqualifier parvq "
    "measurequalifiercode resultdetectionconditiontext operator sign 标记 标识 限定符 符号",
    "usgs_remark": "remarkcd",
    "detected": "detectflag detected detect isdetected detection 是否检出",
    "censored": "censored cen iscensored nondetect nondetected isnondetect nd ndflag bdl "
    "belowlimit belowdetection",
    "sample_type": "sampletypecode sampletype qctype qccode qaqc qc activitytypecode 样品类型 "
    "质控类型 样品类别 type",
    "usgs_sample_type": "sampletypecd",
    "result_type": "resulttypecode resulttype",
    "reportable": "reportableresult reportable",
    "medium": "samplematrixcode matrixtype matrixcode samplematrix matrix medium mediumcd media "
    "activitymedianame 介质 样品介质 环境介质",
    "fraction": "fraction resultsamplefractiontext totalorfiltered totalordissolved",
    "zone": "zone zonename exposureunit 分区 地块 区域",
    "aquifer": "aquifer aquiferzone networkcd 含水层",
    "water_level": "waterlevel waterlevelelevation groundwaterelevation groundwaterlevel "
    "waterelevation watertableelevation gwelevation gwlevel gwl gw hydraulichead head 水位标高 "
    "水位高程 地下水位标高 地下水位高程 地下水位 水位",
    "standard": "standard standards criteria criterion guideline guidelines guidelinevalue mcl "
    "screeninglevel screeningvalue actionlevel target threshold 标准 标准值 标准限值 限值 筛选值 "
    "管制值 评价标准",
    "summary": "total totals sum subtotal grandtotal mean average avg median min minimum max "
    "maximum count stdev 合计 总计 小计 平均 平均值 均值 最大值 最小值 检出率 超标率 检出数 "
    "检出个数 超标数 超标个数 超标倍数 最大超标倍数 中位数 标准差 statistics",
    "other": "no nr sn row index fid objectid comment comments note notes remark remarks method "
    "methodname labmethod group z elevation 序号 备注 方法 检测方法 分析方法 高程",
}
ROLE_OF = vocabulary(_WORDS)
_ID = "(?:id|no|nr|number|name|code|ref|label)?"
_PATTERNS = {
    "location": rf"(?:monitor(?:ing)?|sampl(?:e|ing)|gw|soil)?(?:well|bore(?:hole)?|boring|bh|mw|"
    rf"loc(?:ation)?|point|probe|station|piezo(?:meter)?){_ID}|.{{0,4}}(?:点位?|井|孔)位?(?:编?号|名称|编码)",
    "date": r"(?:sampl|collect|monitor)[a-z]*date(?:time)?|date(?:of|time)?(?:sampl|collect)[a-z]*",
    "longitude": r".{0,12}(?:longitude|经度).{0,8}",
    "latitude": r".{0,12}(?:latitude|纬度).{0,8}",
    "x": r".{0,12}(?:easting|[东横]坐标).{0,8}|[xy](?:east|东)|(?:local|site|grid|gps)x",
    "y": r".{0,12}(?:northing|[北纵]坐标).{0,8}|[xy](?:north|北)|(?:local|site|grid|gps)y",
    "censored": r"(?:is|result)?(?:nd|nondetect(?:ed)?|(?:left)?censor(?:ed)?|(?:below|lessthan|lt)"
    r"(?:the)?(?:lo[dqr]|m?[dr]l|limit|(?:detection|reporting)(?:limit)?))(?:flag|yn)?",
    "summary": r"(?:max|min)(?:imum)?(?:detect(?:ed|ion)?)?(?:conc(?:entration)?|value|result)?|"
    r"(?:average|mean|median)(?:conc(?:entration)?|value)|standarddeviation|"
    r"(?:number|no)of(?:results|samples|detect(?:s|ions)|exceedances)",
    "detected": r"(?:is|was|result)?detect(?:ed)?(?:flag|yn|ind)?",
    "value": r"(?:lab|test|analytical|measured|reported|final)(?:result|value|conc(?:entration)?)",
}
STANDARD = re.compile(
    r"criteri|guideline|screening|(?:action|clean.?up|trigger) (?:level|value|goal)|"
    r"(?:water|soil|quality|regulatory) standard|[量类价行]标准|限值|[准选制]值|^GB[/ T]*\d{4}|"
    r"\b(?-i:MCLs?|RSLs?|[AG]WQS|NEPM|ANZG|ANZECC|ADWG)\b",
    re.I,
)
"""Words that show a row or a column to hold a standard, not a sample."""
RANK = {word: rank for rank, word in enumerate(ROLE_OF)}

OF_A_SAMPLE = (
    *("location", "location_name", "sample", "x", "y", "longitude", "latitude", "coordinate_unit"),
    *(
        "position",
        "date",
        "top",
        "bottom",
        "depth",
        "depth_unit",
        "sample_type",
        "usgs_sample_type",
    ),
    *("year", "month", "day", "medium", "zone", "aquifer"),
)
OF_A_CHEMICAL = (
    "chemical",
    "cas",
    "unit",
    "limit",
    "limit_unit",
    "result_type",
    "reportable",
    "fraction",
)
BESIDE_A_VALUE = ("qualifier", "usgs_remark", "detected", "censored", "limit", "unit")
NAMES = ("location", "location_name", "sample")
UNREAD = ("standard", "summary", "other")
ROLES = tuple(role for role in _WORDS if role not in UNREAD)


def role_by_pattern(word: str) -> str | None:
    """For a header that is not among the known words, but is built like them."""
    return next((role for role, shape in _PATTERNS.items() if re.fullmatch(shape, word)), None)


def require_roles(roles: Iterable[str]) -> None:
    """Refuse what the key `columns` cannot name."""
    for role in roles:
        if role not in ROLES:
            guess = nearest_name(role, ROLES) if role not in ROLE_OF else ROLE_OF[role]
            fix = f"Did you mean '{guess}'?" if guess in ROLES else f"Use {', '.join(ROLES)}"
            raise BadValue(f"'{role}' is not a role of a column. {fix}")
