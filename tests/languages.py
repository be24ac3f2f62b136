"""Headings as each language's catalogues print them. They were written apart from the vocabulary."""

NAMES = ("size", "ratio", "n1", "n2", "p1_kw", "t2_nm", "efficiency", "radial_load_n", "rpm", "price")
_HEADINGS = {
    "en": "Size; Ratio; Input speed; Output speed; Input power; Output torque; Efficiency; Radial load; rpm; Price",
    "zh": "规格; 传动比; 输入转速; 输出转速; 输入功率; 输出转矩; 效率; 径向载荷; r/min; 价格",
    "ja": "枠番; 減速比; 入力回転数; 出力回転数; 入力容量; 出力トルク; 効率; 許容ラジアル荷重; r/min; 価格",
    "de": "Baugröße; Übersetzung; Antriebsdrehzahl; Abtriebsdrehzahl; Antriebsleistung; Abtriebsdrehmoment; "
    "Wirkungsgrad; Querkraft; 1/min; Preis",
    "it": "Grandezza; Rapporto; Velocità in entrata; Velocità in uscita; Potenza in entrata; Coppia in uscita; "
    "Rendimento; Carico radiale; giri/min; Prezzo",
    "ru": "Типоразмер; Передаточное число; Частота вращения входного вала; Частота вращения выходного вала; "
    "Мощность на входе; Крутящий момент; КПД; Радиальная нагрузка; об/мин; Цена",
    "es": "Tamaño; Relación de reducción; Velocidad de entrada; Velocidad de salida; Potencia de entrada; "
    "Par de salida; Rendimiento; Carga radial; rpm; Precio",
    "pt": "Tamanho; Redução; Rotação de entrada; Rotação de saída; Potência de entrada; Torque de saída; "
    "Rendimento; Carga radial; rpm; Preço",
    "fr": "Taille; Rapport de réduction; Vitesse d'entrée; Vitesse de sortie; Puissance d'entrée; Couple de sortie; "
    "Rendement; Charge radiale; tr/min; Prix",
    "tr": "Gövde; Tahvil oranı; Giriş devri; Çıkış devri; Giriş gücü; Çıkış momenti; Verim; Radyal yük; d/dak; Fiyat",
    "pl": "Wielkość; Przełożenie; Prędkość wejściowa; Prędkość wyjściowa; Moc wejściowa; Moment wyjściowy; "
    "Sprawność; Siła promieniowa; obr/min; Cena",
}
LANGUAGES = {language: dict(zip(NAMES, said.split("; "), strict=True)) for language, said in _HEADINGS.items()}
SYMBOLS = dict(zip(NAMES, ("Type", "i", "n1", "n2", "P1", "M2", "η", "Fr2", "min-1", "EUR"), strict=True))
