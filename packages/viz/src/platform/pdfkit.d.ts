declare module "pdfkit/standard-fonts/Courier";
