"""What a sheet says about itself: publisher, title, dates, language, currency and VAT."""
