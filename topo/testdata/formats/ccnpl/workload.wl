time_unit 0.000001 ;
publish_content 2 0 20 8000 1 0 0 A = "shop" B = "first" ;
publish_content 2 0 30 8000 2 0 0 A = "shop" B = "second" ;
download_content 0 100000 0 A = "shop" B = "second" ;
download_content 0 900000 0 A = "shop" B = "second" ;
