"""What each network learns to find, as PTB-XL's SCP-ECG codes."""

TRAINING_FOLDS = range(1, 9)
ARMS_SWAPPED = "arms-swapped"

BEAT = {
    "normal": "NORM",
    "inferior-mi": "IMI ILMI IPMI IPLMI INJIN INJIL",
    "anterior-mi": "AMI ASMI ALMI INJAS INJAL INJLA",
    "lateral-mi": "LMI ALMI ILMI IPLMI",
    "posterior-mi": "PMI IPMI IPLMI",
    "lvh": "LVH",
    "rvh": "RVH",
    "st-t": "NDT NST_ DIG LNGQT ISC_ ISCAL ISCIN ISCIL ISCAS ISCLA ISCAN ANEUR EL",
    "ischaemia": "ISC_ ISCAL ISCIN ISCIL ISCAS ISCLA ISCAN",
    "crbbb": "CRBBB",
    "irbbb": "IRBBB",
    "clbbb": "CLBBB",
    "lafb": "LAFB",
    "lpfb": "LPFB",
    "ivcd": "IVCD ILBBB",
    "wpw": "WPW",
    "lae": "LAO/LAE",
    "rae": "RAO/RAE",
    "long-pr": "1AVB LPR",
    "paced-beat": "PACE",
    "flutter-beat": "AFLT",
    "sinus-beat": "SR STACH SBRAD SARRH",
    ARMS_SWAPPED: "",  # no label: training swaps the arms of real ECGs
}

STRIP = {
    "sinus": "SR STACH SBRAD SARRH",
    "af": "AFIB",
    "flutter": "AFLT",
    "af-or-flutter": "AFIB AFLT",
    "paced": "PACE",
    "pvc": "PVC",
    "pac": "PAC",
    "sinus-arrhythmia": "SARRH",
}
